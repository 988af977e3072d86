package verdict

import (
	"time"

	"holterm/analysis/ecg"
	"holterm/analysis/internal/feature"
)

// ambiguous is the time outside an episode's bounds that Park et al. count as
// neither class. [feature.Inner] leaves out as much inside.
const ambiguous = 10 * time.Second

// NormalGroups lists a lead's groups in which the annotations show no episode in any lead.
func NormalGroups(m *feature.Meter, labels *ecg.Labels, lead ecg.Lead, without ...ecg.Span) []feature.Group {
	var excluded []ecg.Span
	for _, e := range labels.Episodes {
		excluded = append(excluded, ecg.Span{Start: e.Start - ambiguous, End: e.End + ambiguous})
	}
	for _, s := range labels.Unreadable {
		if s.Lead == lead {
			excluded = append(excluded, s.Span)
		}
	}
	end := m.Source.Layout().Duration()
	var groups []feature.Group
	var from time.Duration
	for _, next := range append(ecg.Union(excluded), ecg.Span{Start: end}) {
		if from < next.Start {
			groups = append(groups, m.Groups(ecg.Stretch{Lead: lead, Span: ecg.Span{Start: from, End: next.Start}}, without...)...)
		}
		from = next.End
	}
	return groups
}

// EpisodeGroups lists the groups of a stretch, clear of its ambiguous ends if it has any there.
func EpisodeGroups(m *feature.Meter, s ecg.Stretch, without ...ecg.Span) []feature.Group {
	if groups := m.Groups(ecg.Stretch{Lead: s.Lead, Span: feature.Inner(s.Span)}, without...); len(groups) > 0 {
		return groups
	}
	return m.Groups(s, without...)
}

// Split is one lead's groups, divided as Park et al. do: all that lie in ischemic
// episodes, as many normal ones from the recording's start, and every tenth of
// each to train on.
type Split struct {
	TrainIschemic, TrainNormal []feature.Group
	// TestEpisodes has the other groups of each episode, none for one that cannot be read.
	TestEpisodes [][]feature.Group
	TestNormal   []feature.Group
}

// SplitLead gives an empty split for a lead without an ischemic episode.
func SplitLead(m *feature.Meter, labels *ecg.Labels, lead ecg.Lead) Split {
	var episodes [][]feature.Group
	total := 0
	for _, e := range labels.Episodes {
		if e.Lead != lead || e.Class == ecg.RateRelated {
			continue
		}
		groups := EpisodeGroups(m, ecg.Stretch{Lead: lead, Span: e.Span})
		episodes, total = append(episodes, groups), total+len(groups)
	}
	if total == 0 {
		return Split{TestEpisodes: episodes}
	}
	// The paper trains on a third where episodes are scarce, without saying how scarce.
	every := 10
	if total < 100 {
		every = 3
	}
	seen := 0
	deal := func(groups []feature.Group, train *[]feature.Group) (test []feature.Group) {
		for _, g := range groups {
			if seen++; seen%every == every/2 {
				*train = append(*train, g)
			} else {
				test = append(test, g)
			}
		}
		return test
	}
	var s Split
	for _, groups := range episodes {
		s.TestEpisodes = append(s.TestEpisodes, deal(groups, &s.TrainIschemic))
	}
	normal := NormalGroups(m, labels, lead)
	s.TestNormal = deal(normal[:min(total, len(normal))], &s.TrainNormal)
	return s
}

// Examples are a sample of one recording's beats, as its annotations class them.
type Examples struct {
	Patient  string
	Episodes []Example
	Normal   feature.Points
}

// Example is an annotated episode with the features of some of its beats, or of none if it cannot be read.
type Example struct {
	ecg.Episode
	Points feature.Points
}

// How many groups stand for an episode, and for a lead's time outside episodes.
const (
	groupsPerEpisode        = 20
	normalEvery             = 5 * time.Minute
	leastNormal, mostNormal = 20, 100
)

// Collect samples a recording's relative features, leaving out the beats in without.
func Collect(m *feature.Meter, labels *ecg.Labels, without ...ecg.Span) (Examples, error) {
	var x Examples
	layout := m.Source.Layout()
	for _, e := range labels.Episodes {
		if layout.Index(e.Lead) < 0 {
			continue
		}
		groups := Spread(EpisodeGroups(m, ecg.Stretch{Lead: e.Lead, Span: e.Span}, without...), groupsPerEpisode)
		points, err := m.Relative(groups...)
		if err != nil {
			return x, err
		}
		x.Episodes = append(x.Episodes, Example{e, points})
	}
	count := min(max(int(layout.Duration()/normalEvery), leastNormal), mostNormal)
	for _, channel := range layout.Channels {
		points, err := m.Relative(Spread(NormalGroups(m, labels, channel.Lead, without...), count)...)
		if err != nil {
			return x, err
		}
		x.Normal.Add(points)
	}
	return x, nil
}
