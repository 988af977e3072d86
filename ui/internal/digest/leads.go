package digest

import (
	"slices"

	"holterm/analysis/ecg"
)

// Standard returns the 12 standard leads in their usual order, I to V6, or nil
// if the recording lacks one.
func Standard(layout ecg.Layout) []ecg.Lead {
	var leads []ecg.Lead
	for _, name := range []string{"I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6"} {
		i := slices.IndexFunc(layout.Channels, func(c ecg.Channel) bool { return c.Name == name })
		if i < 0 {
			return nil
		}
		leads = append(leads, layout.Channels[i].Lead)
	}
	return leads
}

// Ordered returns all leads: the 12 standard ones first, if it has them all.
func Ordered(layout ecg.Layout) []ecg.Lead {
	leads := Standard(layout)
	for _, channel := range layout.Channels {
		if !slices.Contains(leads, channel.Lead) {
			leads = append(leads, channel.Lead)
		}
	}
	return leads
}
