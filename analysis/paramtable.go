package analysis

import "holterm/analysis/ecg"

// Parameters is the one table of what can be tuned, in pipeline order. Flags,
// the settings file, the tuning panel and the manual all come from it.
func Parameters() []Parameter {
	return []Parameter{{
		Name: "wavelet", Stage: StageBaseline, Default: "daub8",
		Choices: []string{"haar", "daub4", "daub8", "daub10", "coif6", "coif12", "coif18"},
		Help:    "mother wavelet; the number is the filter's length",
		field:   func(p *Params) field { return word[Wavelet]{&p.Wavelet} },
	}, {
		Name: "baseline-scale", Unit: "level", Stage: StageBaseline, Default: "auto",
		Choices: levels(1, 14, Off, Auto),
		Help:    "wavelet level that is removed as baseline; auto takes all below 0.5 Hz and leaves the ST level to the spline",
		field:   func(p *Params) field { return level{&p.BaselineScale} },
	}, {
		Name: "detector", Stage: StageBeats, Default: "multilead",
		Choices: []string{"multilead", "park", "fan", "pan-tompkins"},
		Help:    "method that finds the beats",
		field:   func(p *Params) field { return word[Detector]{&p.Detector} },
	}, {
		Name: "qrs-scale", Unit: "level", Stage: StageBeats, Default: "auto",
		Choices: levels(1, 10, Auto),
		Help:    "wavelet level at which QRS complexes are looked for",
		field:   func(p *Params) field { return level{&p.QRSScale} },
	}, {
		Name: "protocol", Stage: StageEpisodes, Default: "B",
		Choices: []string{"edb", "A", "B", "C", "1x1x1"},
		Help:    "how deep and how long a deviation must be, and what it is measured from",
		field:   func(p *Params) field { return word[Protocol]{&p.Protocol} },
	}, {
		Name: "cause", Stage: StageCause, Default: "heart-rate",
		Choices: []string{"heart-rate", "minchole"},
		Help:    "method that tells ischemic from rate-related episodes",
		field:   func(p *Params) field { return word[CauseMethod]{&p.Cause} },
	}, {
		Name: "classifier", Stage: StageVerdicts, Default: "combined",
		Choices: []string{"combined", "kde", "svm", "ann", "fan", "kumar"},
		Help:    "classifier whose verdict is given beside those of kde and svm",
		field:   func(p *Params) field { return word[ecg.Classifier]{&p.Classifier} },
	}, {
		Name: "train", Stage: StageVerdicts, Default: string(TrainBuiltin),
		Choices: []string{string(TrainBuiltin), string(TrainReference), string(TrainReview)},
		Help:    "what the classifiers learn from: other patients, this recording's annotation file, or other patients and your review",
		field:   func(p *Params) field { return word[Training]{&p.Training} },
	}, {
		Name: "kernel", Stage: StageVerdicts, Default: "gaussian",
		Choices: []string{"gaussian", "rectangular", "epanechnikov", "biweight", "triweight", "triangular"},
		Help:    "kernel of the density classifier",
		field:   func(p *Params) field { return word[Kernel]{&p.Kernel} },
	}, {
		Name: "bandwidth-factor", Unit: "× mean difference", Stage: StageVerdicts, Default: "0.5",
		Min: 0.001, Max: 1000,
		Choices: []string{"0.05", "0.1", "0.2", "0.3", "0.4", "0.5", "0.6", "0.8", "1", "1.5", "2", "3", "5"},
		Help:    "kernel bandwidth, as a multiple of the mean difference between training points",
		field:   func(p *Params) field { return number{&p.BandwidthFactor} },
	}, {
		Name: "svm-c", Stage: StageVerdicts, Default: "245.5",
		Min: 1e-6, Max: 1e6,
		Choices: []string{"0.01", "0.03", "0.1", "0.3", "1", "3", "10", "30", "100", "245.5", "500", "1000"},
		Help:    "the SVM's penalty for a training point inside the margin",
		field:   func(p *Params) field { return number{&p.SVMC} },
	}, {
		Name: "infarction", Stage: StageInfarction, Default: "median-beat",
		Choices: []string{"median-beat", "gohel"},
		Help:    "method that looks for an infarction pattern in the 12 standard leads",
		field:   func(p *Params) field { return word[InfarctionMethod]{&p.Infarction} },
	}}
}

// levels lists the special scales, then the levels from lowest to highest.
func levels(lowest, highest Scale, special ...Scale) []string {
	var names []string
	for _, s := range special {
		names = append(names, s.String())
	}
	for s := lowest; s <= highest; s++ {
		names = append(names, s.String())
	}
	return names
}
