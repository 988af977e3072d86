package pane

import (
	"fmt"
	"math"
	"slices"
	"time"

	"holterm/analysis/ecg"
	"holterm/ui/internal/page"
	"holterm/ui/internal/plot"
	"holterm/ui/internal/theme"
)

// leastStrip is the time that the strip opens on at least: enough for a rhythm to show.
const leastStrip = 3 * time.Second

// Suit chooses the usual zoom for the strip's size and leads, and keeps the speed.
func (p *Strip) Suit(s page.Scene) {
	usual := DefaultZoom
	if p.paper = (plot.Paper{}); s.Theme.Pixels() {
		p.paper = p.choosePaper(s)
		usual = p.paper.PerCell()
	} else if usual*time.Duration(p.Cells) < leastStrip {
		usual *= 2
	}
	if speed, ok := p.speed(); ok {
		p.PerCell = zoomAt(usual, speed)
	}
	p.suited = usual
}

// choosePaper gives the largest millimetre, up to a cell's width, with which four seconds and the leads fit at 10 mm/mV.
func (p *Strip) choosePaper(s page.Scene) plot.Paper {
	longest := 10 * time.Second
	if s.Theme.Graphics.Protocol == theme.Sixel {
		// Each upright line of the grid costs it 13 bytes a row, and a frame should stay under 64 KB.
		longest = min(longest, 125*time.Second/time.Duration(max(p.Height, 1)))
	}
	paper, cell := plot.PaperFor(s.Theme, p.Cells, leastStrip), s.Theme.Graphics.Cell
	finest := max(plot.PaperFor(s.Theme, p.Cells, longest).Pitch+1, cell.Width/2)
	_, rows := p.leads(s)
	const pulseRoom = 1500 // µV in a lane, for a pulse of 1 mV under the lead's name
	wanted := max(p.wanted(s), pulseRoom/float64(max(slices.Min(rows), 1)))
	paper.Pitch = min(paper.Pitch, cell.Width)
	for paper.Pitch > finest && (paper.PerRow(10) < wanted || paper.PerCell()*time.Duration(p.Cells) < 4*time.Second) {
		paper.Pitch--
	}
	return paper
}

// wanted is the microvolts in a row with which a lead of average room fits its rows, or 0.
func (p *Strip) wanted(s page.Scene) float64 {
	leads, _ := p.leads(s)
	var total float64
	for _, e := range p.usual(s, s.Leads) {
		total += room(e)
	}
	rows := max(float64(p.Height-2)/float64(len(leads)), 1)
	if rows < 8 {
		total *= 0.8 // on a small screen a QRS complex may lose its tip: the ST segment matters more
	}
	return total / float64(len(s.Leads)) / rows
}

// FitGain is the gain that suits the leads that are shown. On paper it is 10 mm/mV unless that is far off.
func (p *Strip) FitGain(s page.Scene) ecg.Microvolts {
	wanted := p.wanted(s)
	switch standard := p.paper.PerRow(10); {
	case p.onPaper() && (!(wanted > 0) || wanted > standard/5 && wanted < 1.5*standard):
		return ecg.Microvolts(standard)
	case p.onPaper():
		return ecg.Microvolts(p.gain(ecg.Microvolts(wanted)))
	case !(wanted > 0):
		return 250
	}
	i, _ := slices.BinarySearch(gains, ecg.Microvolts(wanted))
	return gains[min(i, len(gains)-1)]
}

// gain is the microvolts in a row as drawn: on paper, at the nearest of the usual gains.
func (p *Strip) gain(asked ecg.Microvolts) float64 {
	if !p.onPaper() {
		return float64(asked)
	}
	return p.paper.PerRow(p.paper.Gain(float64(asked)))
}

// StepGain gives the next taller trace for a direction above 0, or the next smaller, and its words.
func (p *Strip) StepGain(gain ecg.Microvolts, direction int) (ecg.Microvolts, string) {
	if !p.onPaper() {
		gain = NearGain(gain, direction)
		return gain, fmt.Sprintf("%.0f µV to a row", gain)
	}
	perRow := p.gain(min(max(ecg.Microvolts(p.gain(gain)*math.Exp2(float64(-direction))), gains[0]), gains[len(gains)-1]))
	return ecg.Microvolts(perRow), fmt.Sprintf("%.3g mm/mV", p.paper.Gain(perRow))
}

// gridHeight is the distance between the grid's lines: 5 mm on paper, and else 0.5 mV wherever that is legible.
func (p *Strip) gridHeight(gain float64) float64 {
	switch {
	case p.onPaper():
		return 5000 / p.paper.Gain(gain)
	case gain < 50:
		return 100
	case gain <= 500:
		return 500
	}
	return plot.RoundStep(1.5 * gain)
}

// scaleWords say what the grid measures.
func (p *Strip) scaleWords(gain float64) string {
	if speed, ok := p.speed(); ok && p.onPaper() {
		return fmt.Sprintf("%g mm/s  %.3g mm/mV", speed, p.paper.Gain(gain))
	}
	words := fmt.Sprintf("%s × %g mV", formatStep(p.square()), p.gridHeight(gain)/1000)
	if p.Cells >= 60 {
		return "grid " + words
	}
	return words
}
