package analysis

import (
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/episode"
)

// Trend returns a lead's trend, if the lead was analysed.
func (r *Result) Trend(lead ecg.Lead) (ecg.Trend, bool) {
	for _, trend := range r.Trends {
		if trend.Lead == lead {
			return trend, true
		}
	}
	return ecg.Trend{Lead: lead}, false
}

// Measure finds the Peak and Deviation of any stretch. Deviation is NaN if the
// stretch has no ST level.
func (r *Result) Measure(s ecg.Stretch) ecg.Episode {
	trend, _ := r.Trend(s.Lead)
	return episode.Measure(trend, s.Span)
}

// Assess is [Result.Measure] with all that the analysis says of its own episodes
// but the verdicts, which [Result.Judge] gives. It reads no samples, so the class is
// always by the default method.
func (r *Result) Assess(s ecg.Stretch) ecg.Episode {
	e := r.Measure(s)
	e.Sustained = e.Length() >= episode.SustainedLength && slices.ContainsFunc(r.Episodes, func(own ecg.Episode) bool {
		return own.Sustained && own.Lead == s.Lead && own.Overlap(s.Span) > 0
	})
	return r.assess(e)
}

// Crossing returns the time nearest to near at which a lead's deviation passes
// 50 µV, where every protocol puts an episode's bounds.
func (r *Result) Crossing(lead ecg.Lead, near time.Duration) (time.Duration, bool) {
	trend, _ := r.Trend(lead)
	return episode.Crossing(trend.Deviation, near)
}
