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
		Name: "pause", Unit: "s", Stage: StageRhythm, Default: "2", Min: 1, Max: 60, optional: true,
		Choices: []string{"1.5", "2", "2.5", "3", "4", "5", "6"},
		Help:    "shortest time between two beats that is a pause",
		field:   func(p *Params) field { return number{&p.PauseS} },
	}, {
		Name: "bradycardia", Unit: "bpm", Stage: StageRhythm, Default: "50", Min: 15, Max: 100, optional: true,
		Choices: []string{"30", "35", "40", "45", "50", "55", "60"},
		Help:    "rate under which the heart is slow",
		field:   func(p *Params) field { return number{&p.BradycardiaBPM} },
	}, {
		Name: "tachycardia", Unit: "bpm", Stage: StageRhythm, Default: "120", Min: 60, Max: 300, optional: true,
		Choices: []string{"100", "110", "120", "130", "140", "150", "180"},
		Help:    "rate over which the heart is fast",
		field:   func(p *Params) field { return number{&p.TachycardiaBPM} },
	}, {
		Name: "rate-hold", Unit: "s", Stage: StageRhythm, Default: "15", Min: 2, Max: 3600, optional: true,
		Choices: []string{"5", "10", "15", "30", "60", "120"},
		Help:    "how long a slow or fast rate must last",
		field:   func(p *Params) field { return number{&p.RateHoldS} },
	}, {
		Name: "run-beats", Unit: "beats", Stage: StageRhythm, Default: "3", Min: 3, Max: 100, optional: true,
		Choices: []string{"3", "4", "5", "6", "8", "10"},
		Help:    "fewest ectopic beats in a row that are a run",
		field:   func(p *Params) field { return number{&p.RunBeats} },
	}, {
		Name: "pattern-cycles", Unit: "cycles", Stage: StageRhythm, Default: "3", Min: 2, Max: 100, optional: true,
		Choices: []string{"2", "3", "4", "5", "6", "10"},
		Help:    "fewest cycles that are bigeminy or trigeminy",
		field:   func(p *Params) field { return number{&p.PatternCycles} },
	}, {
		Name: "af-length", Unit: "s", Stage: StageRhythm, Default: "30", Min: 5, Max: 3600, optional: true,
		Choices: []string{"10", "15", "30", "60", "120", "360"},
		Help:    "shortest atrial fibrillation, unless it fills a shorter strip",
		field:   func(p *Params) field { return number{&p.FibrillationS} },
	}, {
		Name: "protocol", Stage: StageEpisodes, Default: "B",
		Choices: []string{"edb", "A", "B", "C", "1x1x1"},
		Help:    "how deep and how long a deviation must be, and what it is measured from",
		field:   func(p *Params) field { return word[Protocol]{&p.Protocol} },
	}, {
		Name: "episode-depth", Unit: "µV", Stage: StageEpisodes, Default: "0", Min: 0, Max: 2000, optional: true,
		Choices: []string{"0", "60", "75", "100", "125", "150", "200"},
		Help:    "deviation that an episode must reach; 0 takes the protocol's",
		field:   func(p *Params) field { return number{&p.EpisodeDepthUV} },
	}, {
		Name: "episode-hold", Unit: "s", Stage: StageEpisodes, Default: "0", Min: 0, Max: 3600, optional: true,
		Choices: []string{"0", "10", "20", "30", "45", "60", "120"},
		Help:    "how long it must stay that deep; 0 takes the protocol's",
		field:   func(p *Params) field { return number{&p.EpisodeHoldS} },
	}, {
		Name: "episode-gap", Unit: "s", Stage: StageEpisodes, Default: "0", Min: 0, Max: 3600, optional: true,
		Choices: []string{"0", "10", "20", "30", "60", "120"},
		Help:    "shortest return that parts two episodes; 0 takes the protocol's",
		field:   func(p *Params) field { return number{&p.EpisodeGapS} },
	}, {
		Name: "possible-depth", Unit: "µV", Stage: StageEpisodes, Default: "55", Min: 20, Max: 2000, optional: true,
		Choices: []string{"45", "50", "55", "60", "75", "100"},
		Help:    "deviation that a possible episode must reach",
		field:   func(p *Params) field { return number{&p.PossibleDepthUV} },
	}, {
		Name: "possible-hold", Unit: "s", Stage: StageEpisodes, Default: "20", Min: 2, Max: 3600, optional: true,
		Choices: []string{"10", "15", "20", "30", "60"},
		Help:    "how long a possible episode must stay that deep",
		field:   func(p *Params) field { return number{&p.PossibleHoldS} },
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
		Help:    "what the classifiers learn from: the model, this recording's annotation file, or the model and your review",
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
