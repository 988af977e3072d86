package simulate

import "slices"

// The waves that make up a beat.
const (
	waveP = iota
	waveQ
	waveR
	waveS
	waveST
	waveT
	waveVentricular // the QRS of a ventricular beat; its T wave points the other way
	wavePaced       // likewise, paced from the right ventricle's apex
	waveBlock       // likewise, in left bundle branch block
	waveCount
)

// territory is the wall of the heart that a lead faces. An episode shows in the
// leads of one territory.
type territory int

const (
	noTerritory territory = iota
	lateral
	inferior
	anterior
)

type leadShape struct {
	name      string
	territory territory
	heightUV  [waveCount]float64
}

// standardLeads are in the order of a printout. The limb leads' heights keep
// Einthoven's and Goldberger's relations.
var standardLeads = []leadShape{
	{"I", lateral, [waveCount]float64{70, -50, 680, -90, 10, 220, 700, 600, 800}},
	{"II", inferior, [waveCount]float64{130, -70, 1060, -190, 16, 300, -900, -1000, 300}},
	{"III", inferior, [waveCount]float64{60, -20, 380, -100, 6, 80, -1600, -1600, -500}},
	{"aVR", noTerritory, [waveCount]float64{-100, 60, -870, 140, -13, -260, 100, 200, -550}},
	{"aVL", lateral, [waveCount]float64{5, -15, 150, 5, 2, 70, 1150, 1100, 650}},
	{"aVF", inferior, [waveCount]float64{95, -45, 720, -145, 11, 190, -1250, -1300, -100}},
	{"V1", noTerritory, [waveCount]float64{45, 160, -620, -520, 30, -70, -1100, -900, -1500}},
	{"V2", anterior, [waveCount]float64{55, 420, -900, -900, 65, 520, -1500, -1500, -2100}},
	{"V3", anterior, [waveCount]float64{60, 0, 760, -900, 55, 540, -1100, -1600, -1700}},
	{"V4", anterior, [waveCount]float64{65, -30, 1350, -540, 30, 460, 600, -1400, -700}},
	{"V5", lateral, [waveCount]float64{70, -90, 1400, -300, 15, 360, 1500, -1100, 900}},
	{"V6", lateral, [waveCount]float64{65, -100, 1080, -130, 8, 260, 1350, -700, 1100}},
}

// holterOrder indexes standardLeads in the order in which a recorder with fewer
// than twelve channels takes them: V5, II, V2 and so on.
var holterOrder = []int{10, 1, 7, 0, 6, 8, 9, 11, 2, 5, 4, 3}

func chooseLeads(count int) []leadShape {
	if count == len(standardLeads) {
		return slices.Clone(standardLeads)
	}
	leads := make([]leadShape, count)
	for i := range leads {
		leads[i] = standardLeads[holterOrder[i]]
	}
	return leads
}
