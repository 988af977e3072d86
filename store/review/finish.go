package review

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"holterm/analysis"
)

// Finish ends a review. It is final until the next edit, and for as long as the
// analysis gives the findings that were Seen.
type Finish struct{ Seen *Outcome }

type storedFinish struct {
	Seen string `json:"seen"`
}

func (e Finish) change(d draft) (change, error) {
	switch {
	case e.Seen == nil || e.Seen.result == nil:
		return change{}, errors.New("wait for the analysis before you finish the review")
	case e.Seen.state != d.state && !d.untouched:
		return change{}, errors.New("the review has changed since it was shown; finish it again")
	}
	return change{Action: "finish", Text: "finish the review", At: nowhere, Finish: &storedFinish{e.Seen.digest()}}, nil
}

// digest stands for what a reviewer signs: each finding's kind, seconds and status.
func (o *Outcome) digest() string {
	var lines []string
	for _, f := range o.Findings() {
		lines = append(lines, fmt.Sprintf("%s %d %d %s", f.Kind, toMilliseconds(f.Start)/1000, toMilliseconds(f.End)/1000, f.Status))
	}
	slices.Sort(lines)
	return digest(strings.Join(lines, "\n"))
}

// Finished says when the review was finished, if that is its latest edit in force.
// [Outcome.Final] also checks that the findings are still those that were signed.
func (r *Review) Finished() (time.Time, bool) {
	if finish := r.view.Load().finish(); finish != nil {
		return finish.Time, true
	}
	return time.Time{}, false
}

func (g *log) finish() *line {
	if n := len(g.done); n > 0 && g.lines[g.done[n-1]-1].Finish != nil {
		return &g.lines[g.done[n-1]-1]
	}
	return nil
}

// whyPreliminary is empty for a review that is final.
func (v *view) whyPreliminary(o *Outcome) string {
	finish := v.finish()
	switch {
	case v.damage != nil:
		return "the review's journal is damaged"
	case finish == nil && slices.ContainsFunc(v.done, func(n int) bool { return v.lines[n-1].Finish != nil }):
		return "the review was edited after it was finished"
	case finish == nil && len(v.done) == 0:
		return "nobody has reviewed it"
	case finish == nil:
		return "the review is not finished"
	}
	if o.result == nil {
		return "the analysis has not ended"
	}
	if o.result.Params != (analysis.Params{}) {
		if other := finish.entry(parameterValues(o.result.Params)).Parameters; other != "" {
			return "the review was finished with " + other
		}
	}
	if finish.Finish.Seen != o.digest() {
		return "the findings differ from those at the end of the review"
	}
	return ""
}
