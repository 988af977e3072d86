package lead

import "strings"

// coded are runs of the lead codes of SCP-ECG, which DICOM and IEEE 11073 share, by their first.
var coded = map[int]string{
	1:   "I II V1 V2 V3 V4 V5 V6 V7 V2R V3R V4R V5R V6R V7R X Y Z CC5 CM5",
	61:  "III aVR aVL aVF -aVR V8 V9 V8R V9R",
	87:  "V",
	91:  "MCL MCL1 MCL2 MCL3 MCL4 MCL5 MCL6",
	99:  "CC1 CC2 CC3 CC4 CC6 CC7",
	106: "CM1 CM2 CM3 CM4 CM6",
	121: "CM7 CH5 CS5 CB5 CR5",
	131: "ES AS AI",
}

// OfCode names the lead that has a code of SCP-ECG. It is "" for a rare or unspecified one.
func OfCode(code int) string {
	for first, run := range coded {
		if names := strings.Fields(run); code >= first && code < first+len(names) {
			return names[code-first]
		}
	}
	return ""
}
