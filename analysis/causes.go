package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/cause"
	"holterm/analysis/internal/lda"
	"holterm/analysis/internal/rhythm"
)

const minchole CauseMethod = "minchole"

// StageCause gives each episode its class and probability. Mincholé's method may find that one is a shift instead.
const StageCause Stage = "cause"

var causeStage = stage{name: StageCause, needs: []Stage{StageEpisodes}, cost: 0.5, run: findCauses, changed: otherModel}

type classedEpisodes struct {
	episodes, possible []ecg.Episode
	shifts             []ecg.Shift
}

func (c classedEpisodes) show(r *Result) {
	r.Episodes, r.PossibleEpisodes, r.Shifts = c.episodes, c.possible, c.shifts
}

func findCauses(ctx context.Context, p *pass) (value, error) {
	r := p.known
	classed := classedEpisodes{slices.Clone(r.Episodes), slices.Clone(r.PossibleEpisodes), r.Shifts}
	if len(r.Episodes)+len(r.PossibleEpisodes) == 0 {
		return classed, nil
	}
	for _, list := range [][]ecg.Episode{classed.episodes, classed.possible} {
		if err := p.plan.For(ctx, len(list), func(i int) { list[i] = r.assess(list[i]) }); err != nil {
			return nil, err
		}
	}
	if trust, ok := r.ClassTrust(); ok && trust.Weak() {
		p.warn(weakWarning(fmt.Sprintf("The class by %s", p.Params.Cause), trust))
	}
	if p.Params.Cause == minchole {
		// The held-out figures are of the class, and do not cover this.
		p.warn("Shifts by minchole are little better than chance: it often takes one for an episode, or the reverse. Check each in the ST trend.")
		return classed.byIndices(ctx, r)
	}
	return classed, nil
}

// assess adds to a measured episode its class by the default method, its probability and its rhythm.
func (r *Result) assess(e ecg.Episode) ecg.Episode {
	e.Class = r.RateEvidence(e).Class
	if e.ClassSure = r.sure(e); !e.ClassSure {
		e.Class = ecg.Ischemic
	}
	e.Probability = r.probability(e)
	fibrillation := rhythm.Spans(r.Rhythm, ecg.AtrialFibrillation)
	e.InFibrillation = ecg.Covers(fibrillation, e.Peak) || 2*rhythm.Overlap(fibrillation, e.Span) > e.Length()
	return e
}

// sure reports whether the second opinion bears an episode's class out. A sustained change is never dismissed.
func (r *Result) sure(e ecg.Episode) bool {
	if e.Sustained && e.Class == ecg.RateRelated || math.IsNaN(float64(e.Deviation)) {
		return false
	}
	second := r.asked.Model.causes().Second
	if second == nil {
		second = (*Model)(nil).causes().Second
	}
	recording, event := r.causeTrends(), cause.EpisodeEvent(e)
	return cause.Sure(second, e.Class, cause.MeasureForm(recording, event), cause.MeasureRates(recording, event))
}

// causeTrends is enough for the measures that read no samples, and costs nothing to make.
func (r *Result) causeTrends() cause.Recording {
	return cause.Recording{Beats: r.Beats, Trends: r.Trends, HeartRate: r.HeartRate}
}

func (r *Result) causeRecording() cause.Recording {
	recording := r.causeTrends()
	recording.Source, recording.Unreadable = r.asked.Source, r.unmeasured()
	return recording
}

func weakWarning(what string, t Trust) string {
	return fmt.Sprintf("%s is little better than chance: Se %.0f %% and Sp %.0f %% in patients that it had not learnt from.",
		what, 100*t.Sensitivity, 100*t.Specificity)
}

// byIndices gives the classes anew by Mincholé's method. They stand even where they are not sure.
func (c classedEpisodes) byIndices(ctx context.Context, r *Result) (value, error) {
	all := slices.Concat(c.episodes, c.possible)
	var events []cause.Event
	for _, e := range all {
		events = append(events, cause.EpisodeEvent(e))
	}
	indices, err := cause.MeasureIndices(ctx, r.causeRecording(), events)
	if err != nil {
		return nil, err
	}
	classed := classedEpisodes{shifts: slices.Clone(c.shifts)}
	for i, e := range all {
		kind, possible := r.asked.Model.causes().ByIndices(indices[i]), i >= len(c.episodes)
		if e.Class = ecg.Ischemic; kind == cause.RateRelated {
			e.Class = ecg.RateRelated
		}
		e.ClassSure = kind != cause.Step && r.sure(e)
		switch {
		case possible:
			classed.possible = append(classed.possible, e)
		case kind == cause.Step && !e.Sustained:
			classed.shifts = append(classed.shifts, ecg.Shift{Lead: e.Lead, Time: e.Start, Step: e.Deviation})
		default:
			classed.episodes = append(classed.episodes, e)
		}
	}
	slices.SortStableFunc(classed.shifts, func(a, b ecg.Shift) int { return cmp.Compare(a.Time, b.Time) })
	return classed, nil
}

// RateEvidence is what the heart-rate method decides an episode's class from.
type RateEvidence struct {
	// Rise and STChange are from the 20 s before the onset to the 20 s around the peak.
	AtPeak, Rise ecg.BPM
	STChange     ecg.Microvolts
	// Score runs from 0 to 1, and Class is ischemic from 0.5 up. An episode is
	// rate-related only if the form of its change bears that out.
	Score float64
	Class ecg.Class
}

// RateEvidence measures the heart rate and the ST level through an episode.
func (r *Result) RateEvidence(e ecg.Episode) RateEvidence {
	rates := cause.MeasureRates(r.causeTrends(), cause.EpisodeEvent(e))
	evidence := RateEvidence{AtPeak: rates.AtPeak, Rise: rates.Rise, STChange: rates.STChange, Score: r.asked.Model.causes().ByRates(rates), Class: ecg.Ischemic}
	if evidence.Score < 0.5 {
		evidence.Class = ecg.RateRelated
	}
	return evidence
}

// ClassTrust is how well the chosen method told ischemic episodes from
// rate-related ones. There is none for a model of too few patients.
func (r *Result) ClassTrust() (Trust, bool) {
	p := r.asked.Model.causes()
	return trustIn(p.HeldOut, string(r.Params.Cause), p.Patients, p.Ischemic+p.RateRelated)
}

func trustIn(figures []heldOut, method string, patients, cases int) (Trust, bool) {
	i := slices.IndexFunc(figures, func(h heldOut) bool { return string(h.Classifier) == method })
	if i < 0 {
		return Trust{}, false
	}
	return Trust{figures[i].Sensitivity, figures[i].Specificity, patients, cases}, true
}

// heldOutOf sums up a method's answers to so many cases.
func heldOutOf(method string, cases int, outcome func(i int) (truth, answer bool)) heldOut {
	right, all := map[bool]float64{}, map[bool]float64{}
	for i := range cases {
		truth, answer := outcome(i)
		if all[truth]++; answer == truth {
			right[truth]++
		}
	}
	share := func(truth bool) float64 { return math.Round(100*right[truth]/all[truth]) / 100 }
	return heldOut{ecg.Classifier(method), share(true), share(false)}
}

// causePart is what a model knows of the causes of ST events.
type causePart struct {
	Patients        int       `json:"patients"`
	Ischemic        int       `json:"ischemic"`
	RateRelated     int       `json:"rate_related"`
	Shifts          int       `json:"shifts"`
	SimulatedShifts int       `json:"simulated_shifts"`
	HeldOut         []heldOut `json:"held_out,omitempty"`
	cause.Model
}

// causes is the model's own part, or else the built-in one's. m may be nil.
func (m *Model) causes() *causePart {
	return partOf(m, "st", func(f *modelFile) *causePart { return f.Causes })
}

// causeTrainer has the events of each of a study's cases.
type causeTrainer [][]cause.Case

func (t causeTrainer) add(ctx context.Context, x Example) (err error) {
	if x.Labels != nil {
		t[x.Index], err = cause.Cases(ctx, x.Result.causeRecording(), x.Labels, x.Patient)
	}
	return err
}

// fit gives nil if the cases lack a cause.
func (t causeTrainer) fit(ctx context.Context) (*causePart, error) {
	cases := slices.Concat(t...)
	model, err := cause.Train(cases)
	if errors.Is(err, lda.ErrTooFew) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	part, patients := &causePart{Model: model}, map[string]bool{}
	for _, c := range cases {
		switch {
		case c.Simulated:
			part.SimulatedShifts++
		case c.Kind == cause.Step:
			part.Shifts++
		case c.Kind == cause.RateRelated:
			part.RateRelated, patients[c.Patient] = part.RateRelated+1, true
		default:
			part.Ischemic, patients[c.Patient] = part.Ischemic+1, true
		}
	}
	part.Patients = len(patients)
	for _, method := range []struct {
		name    CauseMethod
		holdOut func(context.Context, []cause.Case) ([]int, error)
	}{{"heart-rate", cause.HoldOutSure}, {minchole, cause.IschemicOrRate.HoldOut}} {
		episodes := cause.IschemicOrRate.Cases(cases)
		groups, err := method.holdOut(ctx, episodes)
		if errors.Is(err, lda.ErrTooFew) {
			continue
		} else if err != nil {
			return nil, err
		}
		part.HeldOut = append(part.HeldOut, heldOutOf(string(method.name), len(episodes), func(i int) (bool, bool) {
			return episodes[i].Kind == cause.Ischemic, groups[i] == 0
		}))
	}
	return part, nil
}
