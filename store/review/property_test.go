package review

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
	"time"

	"holterm/analysis/ecg"
)

// randomStep makes some edit, undo or redo. It may be one that is refused.
func randomStep(r *Review, random *rand.Rand) error {
	episodes := append(r.Overlay(machine), Episode{})
	e, other := episodes[random.IntN(len(episodes))], episodes[random.IntN(len(episodes))]
	lead, at := ecg.Lead(1+random.IntN(2)), time.Duration(random.Int64N(int64(time.Hour)))
	inside := e.Start + time.Duration(random.Float64()*float64(e.Length()))
	shape := func(start, end time.Duration) ecg.Episode {
		return ecg.Episode{Lead: lead, Span: ecg.Span{Start: start, End: end}, Peak: at, Deviation: ecg.Microvolts(random.NormFloat64() * 200)}
	}
	stretch := ecg.Stretch{Lead: lead, Span: ecg.Span{Start: at, End: at + 5*time.Minute}}
	edits := []Edit{
		Accept{e}, Reject{e}, Delete{e}, Add{shape(at, at+time.Minute)}, SetClass{e, ecg.RateRelated}, SetNote{e, `"é` + at.String()},
		Move{e, shape(inside, e.End)}, Move{e, shape(e.Start, at)}, MovePeak{e, inside, 123.4},
		Split{e, shape(e.Start, inside), shape(inside, e.End)}, Merge{e, other},
		AddBeat{at % time.Second}, RemoveBeat{at % time.Second}, SetPoints{lead, -at % (100 * time.Millisecond), 0}, SetReference{lead, at, 12.5},
		MarkUnreadable(stretch), MarkReadable(stretch), StartFrom{"atr", []ecg.Episode{shape(at, at+time.Hour), machine[2]}}, StartFrom{},
	}
	edits = append(edits, randomHolterEdits(r, random, lead, at)...)
	var err error
	switch n := random.IntN(len(edits) + 14); {
	case n < len(edits):
		err = r.Apply(edits[n], params)
	case n < len(edits)+8:
		_, err = r.Undo(params)
	default:
		_, err = r.Redo(params)
	}
	return err
}

func randomHolterEdits(r *Review, random *rand.Rand, lead ecg.Lead, at time.Duration) []Edit {
	o := r.Over(found)
	all, events, remarks := append(o.Findings(), Finding{}), append(o.Rhythm, Event{}), slices.Concat(o.Strips, o.Diary, []Remark{{}})
	some, event, remark := all[random.IntN(len(all)):], events[random.IntN(len(events))], remarks[0].ID
	some = some[:min(len(some), 3)]
	beats, span := found.Beats[random.IntN(8):][:random.IntN(4)], ecg.Span{Start: at, End: at + 5*time.Second}
	shift := ecg.Shift{Lead: lead, Time: at % (2 * time.Minute), Step: 110}
	return []Edit{
		Decide{some, Accepted}, Decide{some, Rejected}, Decide{some[:1], Unreviewed}, NoteOn{some[0], at.String()},
		AddEvent{ecg.Pause, span}, MoveEvent{event, span}, SetKind{event, ecg.Bigeminy}, DeleteEvent{event},
		Relabel{beats, ecg.ClassV}, SplitOff{beats, 0}, RemoveBeats{beats}, MoveBeats{beats, at % time.Second}, AddBeats{peaksOf(beats), ecg.ClassS},
		AddShift(shift), RemoveShift(shift), MoveShift{shift, ecg.Shift{Lead: lead, Time: at}}, ClearReference{lead, time.Hour}, SetPoints{Lead: lead},
		AddRemark{StripRemark, at, lead, ""}, AddDiary{[]ecg.Note{{Span: span, Text: "é"}}}, SetRemark{remark, at.String()}, RemoveRemark{remark},
		SetField{Conclusion, at.String()}, StartFromLabels{"atr", &ecg.Labels{Beats: beats, Rhythm: found.Rhythm[3:]}}, Finish{o},
	}
}

func TestAnyEditsReplayUndoAndRedo(t *testing.T) {
	runs := uint64(10)
	if testing.Short() {
		runs = 1
	}
	actions := map[action]bool{}
	for seed := range runs {
		reviews, random := t.TempDir(), rand.New(rand.NewPCG(seed, 1))
		r := openHour(t, reviews)
		restart := func() {
			shown, history := screen(r), r.History()
			must(t, r.Close())
			if r = openHour(t, reviews); screen(r) != shown || !reflect.DeepEqual(r.History(), history) || len(r.Warnings()) > 0 {
				t.Fatalf("seed %d: the screen had\n%s\nand the journal gives\n%s\n%v", seed, shown, screen(r), r.Warnings())
			}
		}
		screens := []string{screen(r)} // for each number of edits in force
		for range 90 {
			before, depth := screen(r), len(r.view.Load().done)
			err := randomStep(r, random)
			if errors.Is(err, ErrNotSaved) || err != nil && screen(r) != before {
				t.Fatalf("seed %d: %v", seed, err)
			}
			if v := r.view.Load(); err == nil {
				last := v.lines[len(v.lines)-1]
				if actions[last.Action] = true; last.Of == 0 {
					screens = append(screens[:depth+1], screen(r))
				}
			}
			if screen(r) != screens[len(r.view.Load().done)] {
				t.Fatalf("seed %d: undo or redo did not bring back the screen", seed)
			}
			if random.IntN(20) == 0 {
				restart()
			}
		}
		for _, end := range []struct {
			step func() (Entry, error)
			want string
		}{{func() (Entry, error) { return r.Undo(params) }, screens[0]}, {func() (Entry, error) { return r.Redo(params) }, screens[len(screens)-1]}} {
			restart()
			for _, err := end.step(); err == nil; _, err = end.step() {
			}
			if screen(r) != end.want {
				t.Fatalf("seed %d: got\n%s\nwant\n%s", seed, screen(r), end.want)
			}
		}
	}
	if !testing.Short() && len(actions) != 38 {
		t.Errorf("only these were tried: %v", actions)
	}
}

func TestAReviewedEpisodeIsTheSameWhateverTheMachineFinds(t *testing.T) {
	random, r := rand.New(rand.NewPCG(7, 7)), openHour(t, t.TempDir())
	for range 160 {
		_ = randomStep(r, random)
	}
	must(t, r.Apply(StartFrom{}, params))
	reviewed := r.Overlay(nil)
	if len(reviewed) < 2 {
		t.Fatalf("only %d episodes to check", len(reviewed))
	}
	for range 200 {
		var found []ecg.Episode
		for start := time.Duration(0); start < 3000; start += 601 {
			begin := start + time.Duration(random.IntN(300))
			found = append(found, episode(ecg.Lead(1+random.IntN(2)), begin, begin+1+time.Duration(random.IntN(300))))
		}
		shown := map[ID]Episode{}
		for _, e := range r.Overlay(found) {
			shown[e.ID] = e
		}
		for _, e := range reviewed {
			if got := shown[e.ID]; !reflect.DeepEqual(got.Episode, e.Episode) || got.Status != e.Status || got.Note != e.Note {
				t.Fatalf("%+v became %+v", e, got)
			}
		}
	}
}
