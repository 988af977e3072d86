package report

import (
	"fmt"
	"strings"

	"holterm/analysis"
	"holterm/analysis/ecg"
	"holterm/ui/internal/digest"
	"holterm/ui/report/internal/sheet"
)

// method prints what is needed to get the same findings again, and room to sign.
func (d *document) method() {
	d.Heading("Method", 48)
	var parameters []string
	for _, parameter := range analysis.Parameters() {
		// A no-break space keeps each name with its value.
		parameters = append(parameters, parameter.Name+"\u00a0"+parameter.Get(d.Result.Params))
	}
	body := sheet.Small.In(sheet.Ink)
	d.Paragraph(body, fmt.Sprintf("Analysed by %s with: %s.", d.program(), strings.Join(parameters, ", ")))
	_, training := d.Result.TrainingWords()
	d.Paragraph(body, "Model: "+training+".")
	if from := d.outcome.StartedFrom; from != "" {
		d.Paragraph(body, "The review starts from "+from+", in place of the machine's findings.")
	}
	if corrected := d.corrections(); corrected != "" {
		d.Paragraph(body, "Corrected by the reviewer before the analysis: "+corrected+".")
	}
	if trust := d.trust(); trust != "" {
		d.Paragraph(body, "With patients held out, at the parameters of training: "+trust+".")
	}
	d.Y++
	d.Paragraph(sheet.Small, "ST deviation is the ST level less the protocol's reference level; 100 µV is 1 mm on the strips. "+
		"An ST change in several leads is one event. Shares of time are of the time assessed, and whatever was rejected is in no figure. "+
		"Beats and their classes are the machine's, but for the corrections above. The lowest and highest rates are averages over about 10 s.")
	if d.Spelled() {
		d.Paragraph(sheet.Small, "A character that the report's font lacks is printed as its Unicode number in square brackets.")
	}

	const room = 16
	d.Need(room)
	d.Y += room - 4
	for i, label := range []string{"Physician", "Date and signature"} {
		x := d.Left + float64(i)*95
		d.Line(x, d.Y, x+85, d.Y, 0.2, sheet.Grey)
		d.Text(x, d.Y+3.2, sheet.Small, label)
	}
}

// trust gives the record of each method whose verdict is printed.
func (d *document) trust() string {
	var parts []string
	if len(d.outcome.Episodes) > 0 {
		for _, classifier := range []ecg.Classifier{"kde", "svm"} {
			if trust, ok := d.Result.Trust(classifier); ok {
				parts = append(parts, fmt.Sprintf("%s, %s", classifier, digest.Trust(trust)))
			}
		}
		if trust, ok := d.Result.ClassTrust(); ok {
			parts = append(parts, "the class, "+digest.Trust(trust))
		}
	}
	if trust, ok := d.Result.InfarctionTrust(); ok && d.Result.Infarction != nil {
		parts = append(parts, "infarction, "+digest.Trust(trust))
	}
	return strings.Join(parts, "; ")
}

func (d *document) corrections() string {
	var parts []string
	add := func(count int, noun string) {
		if count > 0 {
			parts = append(parts, digest.Count(count, noun))
		}
	}
	c := d.Corrections
	add(len(c.AddedBeats), "added beat")
	add(len(c.RemovedBeats), "removed beat")
	add(len(c.Points), "measuring-point setting")
	add(len(c.References), "reference level")
	add(len(c.Unreadable), "unreadable span")
	add(len(c.Relabels), "relabelling")
	add(len(c.AddedShifts), "added shift")
	add(len(c.RemovedShifts), "removed shift")
	add(len(c.Beats), "annotation file's beat")
	return strings.Join(parts, ", ")
}
