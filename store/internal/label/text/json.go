package text

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"holterm/analysis/ecg"
)

const jsonFormat = 1

type findings struct {
	Format     int    `json:"format"`
	Record     string `json:"record"`
	Beats      []item `json:"beats"`
	Episodes   []item `json:"episodes"`
	Rhythm     []item `json:"rhythm"`
	Shifts     []item `json:"shifts"`
	Unreadable []item `json:"unreadable"`
}

// UnmarshalJSON takes a bare number for a time.
func (it *item) UnmarshalJSON(text []byte) error {
	if text[0] != '{' {
		return json.Unmarshal(text, &it.Time)
	}
	type fields item
	return json.Unmarshal(text, (*fields)(it))
}

func readJSON(text string, rec Recording) (*ecg.Labels, error) {
	var all []findings
	var names []string
	for decoder := json.NewDecoder(strings.NewReader(text)); decoder.More(); {
		var f findings
		if err := decoder.Decode(&f); err != nil {
			if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
				return nil, fmt.Errorf("%q cannot be a JSON %s; write it as analyze --json does", wrong.Field, wrong.Value)
			}
			return nil, fmt.Errorf("it is not sound JSON: %w", err)
		}
		all, names = append(all, f), append(names, f.Record)
	}
	name, err := rec.ours(names)
	if err != nil {
		return nil, err
	}
	i := slices.Index(names, name)
	switch f := all[i]; {
	case slices.Contains(names[i+1:], name):
		return nil, errors.New("it holds more than one object for the recording; keep one")
	case f.Format > jsonFormat:
		return nil, fmt.Errorf("it has format %d and this holterm reads up to %d; install a newer holterm", f.Format, jsonFormat)
	case f.Beats == nil && f.Episodes == nil && f.Rhythm == nil:
		return nil, errors.New(`it has no "beats", "episodes" or "rhythm"; write it as analyze --json does`)
	default:
		return f.labels(rec)
	}
}

func (f findings) labels(rec Recording) (*ecg.Labels, error) {
	c := &collector{rec: rec}
	for _, list := range []struct {
		name  string
		items []item
		add   func(item) error
	}{
		{"beats", f.Beats, c.beat}, {"episodes", f.Episodes, c.episode}, {"rhythm", f.Rhythm, c.event},
		{"shifts", f.Shifts, c.shift}, {"unreadable", f.Unreadable, c.unreadable},
	} {
		for i, it := range list.items {
			if err := list.add(it); err != nil {
				return nil, fmt.Errorf("%s[%d]: %w", list.name, i, err)
			}
		}
	}
	return &c.Labels, nil
}
