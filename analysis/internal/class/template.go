package class

import (
	"cmp"
	"slices"

	"holterm/analysis/ecg"
)

const (
	// mostTemplates is as many as a reviewer can go through.
	mostTemplates = 40
	// mostDrafts bounds the templates before they are merged.
	mostDrafts = 100
)

// bundle is some beats of one shape and verdict: first those of a page, then of a template.
type bundle struct {
	verdict
	form  form
	count int
	// A page's bundle has the indices of its beats, and a template its pages' bundles.
	beats []int32
	parts []*bundle
}

// bundle writes the page's own beats to the recording's, and returns them by group and verdict.
func (p *page) bundle(verdicts []verdict, beats []ecg.Beat) []*bundle {
	type key struct {
		*group
		verdict
		stray bool
	}
	var keys []key
	var bundles []*bundle
	for k := p.own[0]; k < p.own[1]; k++ {
		m, b := &p.members[k], &beats[p.first+k]
		*b = p.all[p.first+k]
		b.Class, b.Oddness = verdicts[k].class, 1-m.fit.likeness
		b.Kind = m.kind(*b)
		own := key{m.group, verdicts[k], m.stray()}
		at := slices.Index(keys, own)
		if at < 0 {
			at, keys, bundles = len(keys), append(keys, own), append(bundles, &bundle{verdict: own.verdict, form: m.group.form})
			if own.stray {
				bundles[at].form = slices.Clone(m.form)
			}
		}
		bundles[at].count++
		bundles[at].beats = append(bundles[at].beats, int32(p.first+k))
	}
	return bundles
}

// kind squares the detector's kind of a beat with its class.
func (m *member) kind(b ecg.Beat) ecg.BeatKind {
	switch {
	case (b.Kind == ecg.Noisy || b.Kind == ecg.Ectopic && !m.form.whole()) && (b.Class == ecg.ClassN || b.Class == ecg.ClassQ):
		return ecg.Noisy
	case b.Class == ecg.ClassN && b.Kind != ecg.Normal && m.odd():
		return ecg.Ectopic
	}
	return KindOf(b.Class)
}

// KindOf is the kind of a clean beat of a class.
func KindOf(c ecg.BeatClass) ecg.BeatKind {
	switch c {
	case ecg.ClassN:
		return ecg.Normal
	case ecg.ClassP:
		return ecg.Paced
	default:
		return ecg.Ectopic
	}
}

// gather joins the pages' bundles into templates, and numbers those by their size.
func gather(pages [][]*bundle, beats []ecg.Beat) {
	larger := func(a, b *bundle) int { return cmp.Compare(b.count, a.count) }
	var bundles []*bundle
	for _, b := range slices.Concat(pages...) {
		bundles = b.appendByClass(bundles, beats)
	}
	slices.SortStableFunc(bundles, larger)
	templates := merged(drafts(bundles))
	slices.SortStableFunc(templates, larger)
	for i, t := range templates {
		for _, part := range t.parts {
			unlike := 1 - match(t.form, part.form).likeness
			for _, at := range part.beats {
				beats[at].Template, beats[at].Oddness = ecg.TemplateID(i+1), beats[at].Oddness+unlike
			}
		}
	}
}

// appendByClass appends the bundle, split where the rhythm has since changed some beats' class.
func (b *bundle) appendByClass(bundles []*bundle, beats []ecg.Beat) []*bundle {
	changed := func(at int32) bool { return beats[at].Class != b.class }
	if first := slices.IndexFunc(b.beats, changed); first >= 0 {
		other := &bundle{verdict: verdict{beats[b.beats[first]].Class, b.doubtful}, form: b.form}
		other.beats = slices.DeleteFunc(slices.Clone(b.beats), func(at int32) bool { return !changed(at) })
		b.beats = slices.DeleteFunc(b.beats, changed)
		other.count, b.count, bundles = len(other.beats), len(b.beats), append(bundles, other)
	}
	if b.count == 0 {
		return bundles
	}
	return append(bundles, b)
}

// drafts puts each bundle with the first ones that are like it.
func drafts(bundles []*bundle) []*bundle {
	var drafts []*bundle
	for _, b := range bundles {
		var nearest *bundle
		best := fit{likeness: -2}
		for k := 0; k < len(drafts) && best.likeness < (1+sameShape)/2; k++ {
			if d := drafts[k]; d.verdict == b.verdict {
				if f := match(d.form, b.form); f.likeness > best.likeness {
					nearest, best = d, f
				}
			}
		}
		if nearest == nil || best.likeness < sameShape && len(drafts) < mostDrafts {
			drafts = append(drafts, &bundle{verdict: b.verdict, form: slices.Clone(b.form), count: b.count, parts: []*bundle{b}})
			continue
		}
		nearest.absorb(b, best.shift)
		nearest.parts = append(nearest.parts, b)
	}
	return drafts
}

func (b *bundle) absorb(other *bundle, shift int) {
	b.form.blend(b.count, other.form, other.count, shift)
	b.count += other.count
}

// mergeCost is about how many beats a merger would put with a shape that is not theirs.
func mergeCost(a, b *bundle) float32 {
	if a.class != b.class {
		return 1e30
	}
	cost := float32(min(a.count, b.count)) * (1 - match(a.form, b.form).likeness)
	switch {
	case a.doubtful != b.doubtful:
		return 4*cost + 1
	case a.doubtful:
		return 2 * cost
	}
	return cost / 2
}

// merged joins the cheapest pairs until there are few enough, and while that costs next to nothing.
func merged(templates []*bundle) []*bundle {
	const negligible = 0.15
	costs := make([][]float32, len(templates))
	for i, a := range templates {
		for _, b := range templates[:i] {
			costs[i] = append(costs[i], mergeCost(b, a))
		}
	}
	for left := len(templates); ; left-- {
		keep, drop, least := 0, 0, float32(1e30)
		for i := range templates {
			for k, cost := range costs[i] {
				if cost < least && templates[k] != nil {
					keep, drop, least = k, i, cost
				}
			}
		}
		if least > negligible && left <= mostTemplates {
			return slices.DeleteFunc(templates, func(t *bundle) bool { return t == nil })
		}
		if templates[drop].count > templates[keep].count {
			keep, drop = drop, keep
		}
		a, b := templates[keep], templates[drop]
		a.absorb(b, match(a.form, b.form).shift)
		a.parts, templates[drop], costs[drop] = append(a.parts, b.parts...), nil, nil
		for i, other := range templates {
			if other != nil && i != keep {
				costs[max(i, keep)][min(i, keep)] = mergeCost(a, other)
			}
		}
	}
}

// Recount sums up the templates of some beats. It closes, in place, any gap in their numbers.
func Recount(beats []ecg.Beat) []ecg.Template {
	type tally struct {
		ecg.Template
		classes [256]int32
		oddness float32
	}
	var tallies []tally
	for i := range beats {
		b := &beats[i]
		if b.Template == 0 {
			continue
		}
		for len(tallies) < int(b.Template) {
			tallies = append(tallies, tally{})
		}
		t := &tallies[b.Template-1]
		if t.Beats == 0 || b.Oddness < t.oddness {
			t.Typical, t.oddness = b.Peak, b.Oddness
		}
		t.Beats++
		if t.classes[b.Class]++; t.classes[b.Class] > t.classes[t.Class] || t.Beats == 1 {
			t.Class = b.Class
		}
	}
	var templates []ecg.Template
	for i := range tallies {
		if t := &tallies[i]; t.Beats > 0 {
			t.ID = ecg.TemplateID(len(templates) + 1)
			templates = append(templates, t.Template)
		}
	}
	for i := 0; i < len(beats) && len(templates) < len(tallies); i++ {
		if b := &beats[i]; b.Template != 0 {
			b.Template = tallies[b.Template-1].ID
		}
	}
	return templates
}
