package export

import (
	"time"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/store/review"
)

type eventJSON struct {
	Kind ecg.RhythmKind `json:"kind"`
	spanJSON
	Beats int    `json:"beats"`
	Rate  number `json:"rate_bpm"`
	*reviewJSON
}

func (f Findings) eventJSON(e review.Event) eventJSON {
	out := eventJSON{Kind: e.Kind, spanJSON: toSpanJSON(e.Span), Beats: e.Beats, Rate: rounded(e.Rate, 0)}
	if f.Reviewer != "" {
		out.reviewJSON = &reviewJSON{e.Status, e.Edited, e.Note, e.Disagreement}
	}
	return out
}

type variabilityJSON struct {
	SDNN  number  `json:"sdnn_ms"`
	SDANN *number `json:"sdann_ms"`
	RMSSD number  `json:"rmssd_ms"`
	PNN50 number  `json:"pnn50"`
}

func toVariabilityJSON(v *ecg.Variability) *variabilityJSON {
	if v == nil {
		return nil
	}
	out := &variabilityJSON{SDNN: milliseconds(v.SDNN), RMSSD: milliseconds(v.RMSSD), PNN50: rounded(v.PNN50, 4)}
	if v.SDANN > 0 {
		out.SDANN = new(milliseconds(v.SDANN))
	}
	return out
}

func milliseconds(d time.Duration) number { return rounded(1000*d.Seconds(), 1) }

type templateJSON struct {
	ID      ecg.TemplateID `json:"template"`
	Class   string         `json:"class"`
	Beats   int            `json:"beat_count"`
	Typical seconds        `json:"typical_s"`
}

func toTemplateJSON(t ecg.Template) templateJSON {
	return templateJSON{t.ID, t.Class.String(), t.Beats, seconds(t.Typical)}
}

type hourJSON struct {
	spanJSON
	periodJSON
}

func toHourJSON(p analysis.Period) hourJSON { return hourJSON{toSpanJSON(p.Span), toPeriodJSON(p)} }
