package export

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"holterm/analysis/ecg"
	"holterm/store"
)

type infoJSON struct {
	Record     string       `json:"record"`
	Seconds    float64      `json:"duration_s"`
	Format     store.Format `json:"file_format"`
	StartDate  string       `json:"start_date,omitempty"`
	StartTime  string       `json:"start_time,omitempty"`
	Simulated  bool         `json:"simulated"`
	Signals    []infoSignal `json:"signals"`
	Gaps       []infoGap    `json:"gaps"`
	Annotators []string     `json:"annotators"`
}

type infoSignal struct {
	Name    string  `json:"name"`
	RateHz  float64 `json:"rate_hz"`
	Samples int64   `json:"samples"`
	Unit    string  `json:"unit"`
	ECG     bool    `json:"ecg"`
}

type infoGap struct {
	Start float64 `json:"start_s"`
	End   float64 `json:"end_s"`
}

func infoOf(rec *store.Recording) infoJSON {
	info := infoJSON{
		Record: rec.Name, Seconds: rec.Duration().Seconds(), Format: rec.Format, Simulated: rec.Simulated,
		Signals: []infoSignal{}, Gaps: []infoGap{}, Annotators: append([]string{}, rec.Annotators()...),
	}
	if rec.HasDate {
		info.StartDate = rec.Start.Format("2006-01-02")
	}
	if rec.HasClock {
		info.StartTime = rec.Start.Format("15:04:05.999")
	}
	for i, s := range rec.Signals {
		info.Signals = append(info.Signals, infoSignal{s.Name, s.RateHz, s.Samples, s.Unit, rec.Layout().Index(ecg.Lead(i)) >= 0})
	}
	for _, gap := range rec.Gaps() {
		info.Gaps = append(info.Gaps, infoGap{gap.Start.Seconds(), gap.End.Seconds()})
	}
	return info
}

// InfoJSON describes a recording in one object on one line.
func InfoJSON(w io.Writer, rec *store.Recording) error { return json.NewEncoder(w).Encode(infoOf(rec)) }

// InfoTable describes a recording for a person to read.
func InfoTable(w io.Writer, rec *store.Recording) error {
	info := infoOf(rec)
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	row := func(name, value string) {
		if value = strings.TrimSpace(value); value != "" {
			fmt.Fprintf(out, "%s\t%s\n", name, value)
		}
	}
	if rec.Simulated {
		info.Record += " (simulated)"
	}
	row("record", info.Record)
	row("file", fmt.Sprintf("%s (%s)", ecg.Printable(rec.Path), rec.Format))
	row("length", fmt.Sprintf("%s (%.10g s)", ecg.FormatTime(rec.Duration()), rec.Duration().Round(1e6).Seconds()))
	row("start", info.StartDate+" "+info.StartTime)
	if gaps := rec.Gaps(); len(gaps) > 0 {
		row("gaps", fmt.Sprintf("%d, %s in all", len(gaps), ecg.FormatLength(ecg.Total(gaps))))
	}
	row("patient", patientLine(rec.Patient))
	row("annotators", strings.Join(info.Annotators, ", "))
	if labels, err := rec.Labels(""); err == nil {
		row("reference", rec.Annotator("")+": "+labelsLine(labels))
	} else if rec.Annotator("") != "" {
		row("reference", ecg.Printable(err.Error()))
	}
	name := "comments"
	for _, comment := range rec.Comments {
		row(name, comment)
		name = ""
	}

	fmt.Fprintln(out, "\nsignal\tname\trate\tsamples\tunit\ttaken as")
	for i, s := range rec.Signals {
		if s.Annotations {
			fmt.Fprintf(out, "%d\t%s\t\t\t\tannotations\n", i, s.Name)
			continue
		}
		use := "-"
		if info.Signals[i].ECG {
			use = "ECG"
			if lead := rec.Layout().Name(ecg.Lead(i)); lead != s.Name {
				use += " lead " + lead
			}
		}
		fmt.Fprintf(out, "%d\t%s\t%.8g Hz\t%d\t%s\t%s\n", i, s.Name, s.RateHz, s.Samples, cmp.Or(s.Unit, "not stated"), use)
	}
	return out.Flush()
}

func patientLine(p store.Patient) string {
	var parts []string
	add := func(known bool, text string) {
		if known {
			parts = append(parts, text)
		}
	}
	add(p.Name != "", p.Name)
	add(p.ID != "", "ID "+p.ID)
	add(p.Age > 0, fmt.Sprint("age ", p.Age))
	add(p.Sex != "", p.Sex)
	add(!p.Born.IsZero(), p.Born.Format("born 2006-01-02"))
	return strings.Join(parts, ", ")
}

func labelsLine(l *ecg.Labels) string {
	var parts []string
	add := func(count int, what string) {
		if count == 1 {
			parts = append(parts, "1 "+what)
		} else if count > 1 {
			parts = append(parts, fmt.Sprintf("%d %ss", count, what))
		}
	}
	add(len(l.Beats), "beat")
	add(len(l.Episodes), "ST episode")
	add(len(l.Shifts), "shift")
	add(len(l.Notes), "note")
	return cmp.Or(strings.Join(parts, ", "), "no beats or episodes")
}
