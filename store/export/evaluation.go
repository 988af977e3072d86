package export

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/analysis/evaluate"
)

// Evaluation is how well each method did under some parameters.
type Evaluation struct {
	Params analysis.Params
	Rows   []evaluate.Row
	// References names the annotators whose ST episodes were the truth, such as "stb".
	References []string
}

// JSON writes one object on one line.
func (e Evaluation) JSON(w io.Writer) error {
	return json.NewEncoder(w).Encode(struct {
		Format     int                        `json:"format"`
		Parameters map[string]json.RawMessage `json:"parameters"`
		References []string                   `json:"references"`
		Rows       []evaluate.Row             `json:"rows"`
	}{1, parametersJSON(e.Params), append([]string{}, e.References...), append([]evaluate.Row{}, e.Rows...)})
}

// Table writes the figures for each question, and under them the counts that they come from.
func (e Evaluation) Table(w io.Writer) error {
	var text strings.Builder
	for i, question := range groupRows(e.Rows, func(r evaluate.Row) string { return r.Table }) {
		if i > 0 {
			text.WriteByte('\n')
		}
		title := ecg.Printable(question[0].Table)
		fmt.Fprintf(&text, "%s\n%s\n", title, strings.Repeat("=", cellWidth(title)))
		trials := groupRows(question, trialName)
		writeTrials(&text, trials, "l", []string{"", "Se (95 %)", "Sp (95 %)", "balanced", "paper's Se/Sp"}, figureCells)
		text.WriteByte('\n')
		writeTrials(&text, trials, "lrrrrrlr", []string{"", "patients", "TP", "FN", "FP", "TN", "of", "episodes"}, countCells)
		for _, r := range question {
			if r.AUC > 0 {
				fmt.Fprintf(&text, "AUC %.3f: %s, %s\n", r.AUC, r.Method, trialName(r))
			}
		}
	}
	if len(e.References) > 0 {
		fmt.Fprintf(&text, "\nepisodes found by protocol %s, and annotated in: %s\n", e.Params.Protocol, ecg.Printable(strings.Join(e.References, ", ")))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// groupRows gathers the rows of each key, in the order of their first.
func groupRows(rows []evaluate.Row, key func(evaluate.Row) string) (groups [][]evaluate.Row) {
	for _, r := range rows {
		if i := slices.IndexFunc(groups, func(g []evaluate.Row) bool { return key(g[0]) == key(r) }); i >= 0 {
			groups[i] = append(groups[i], r)
		} else {
			groups = append(groups, []evaluate.Row{r})
		}
	}
	return groups
}

func trialName(r evaluate.Row) string {
	name := fmt.Sprintf("%s, %s protocol", ecg.Printable(r.Database), r.Protocol)
	if r.Simulated {
		name += ", simulated"
	}
	return name
}

// writeTrials lines up the rows of all trials, and puts each trial's name over its own.
func writeTrials(text *strings.Builder, trials [][]evaluate.Row, align string, head []string, cells func(evaluate.Row) []string) {
	rows := [][]string{head}
	for _, r := range slices.Concat(trials...) {
		rows = append(rows, append([]string{" " + ecg.Printable(strings.TrimSpace(r.Method+" "+r.Variant))}, cells(r)...))
	}
	var columns strings.Builder
	writeColumns(&columns, align, rows)
	lines := slices.Collect(strings.Lines(columns.String()))
	text.WriteString(lines[0])
	lines = lines[1:]
	for _, trial := range trials {
		text.WriteString(trialName(trial[0]) + "\n" + strings.Join(lines[:len(trial)], ""))
		lines = lines[len(trial):]
	}
}

func figureCells(r evaluate.Row) []string {
	published := missing
	if r.Published != nil {
		published = fmt.Sprintf("%.3f/%.3f", r.Published.Sensitivity, r.Published.Specificity)
	}
	return []string{estimateWithInterval(r.Sensitivity), estimateWithInterval(r.Specificity), estimateText(r.Balanced), published}
}

func countCells(r evaluate.Row) []string {
	episodes := missing
	if r.Episodes > 0 {
		episodes = fmt.Sprintf("%d/%d", r.Detected, r.Episodes)
	}
	return append(list([]int{r.Patients, r.TP, r.FN, r.FP, r.TN}, strconv.Itoa), r.Unit, episodes)
}

func estimateText(e evaluate.Estimate) string {
	if math.IsNaN(e.Value) {
		return missing
	}
	return fmt.Sprintf("%.3f", e.Value)
}

func estimateWithInterval(e evaluate.Estimate) string {
	if math.IsNaN(e.Low) {
		return estimateText(e)
	}
	return fmt.Sprintf("%s (%.2f-%.2f)", estimateText(e), e.Low, e.High)
}
