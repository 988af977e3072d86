package main

import "testing"

func TestSimulatedRhythmIsScoredAgainstItsTruth(t *testing.T) {
	inEmptyFolder(t)
	exits(t, 0, "simulate rec --duration 6m --episodes 0 --ectopics 0 --event v-run,30s,1 --event af,1m,3m,120 --event vf,5m,20s")
	out, _ := exits(t, 0, "score rec --what classes,rhythm")
	for _, title := range []string{"Ventricular runs of 3 to 5", "Atrial fibrillation", "Ventricular flutter.*"} {
		wantPatterns(t, out, "^"+title+`\n.*\nrec \(simulated\) +1 +0 +1 +0 `)
	}
}

func TestSimulateNamesAWrongEvent(t *testing.T) {
	inEmptyFolder(t)
	for event, want := range map[string]string{
		"af": "KIND,START,LENGTH", "waltz,1m,1m": "no such kind", "af,soon,1m": "write a time", "af,1m,1m,NaN": "no rate",
		"af,1m,1m,5": "15 to 400", "pause,59m,2m": "not inside", "bundle-block,2h,1m": "not inside", "sustained-st,1m,9m,20": "50 µV",
	} {
		_, message := exits(t, 2, "simulate rec --event "+event)
		wantPatterns(t, message, want)
	}
}
