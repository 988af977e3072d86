package label

import (
	"holterm/analysis/ecg"
	"holterm/store/internal/wfdb"
)

// The codes that beats are written with.
const (
	codeNormal           wfdb.Code = 1
	codeVentricular      wfdb.Code = 5
	codeFusion           wfdb.Code = 6
	codeSupraventricular wfdb.Code = 9
	codePaced            wfdb.Code = 12
	codeUnknown          wfdb.Code = 13
)

// ClassOf is the class of beat that a code stands for, or 0. The beats are those that bxb counts.
func ClassOf(code wfdb.Code) ecg.BeatClass {
	switch code {
	case codeNormal, 2, 3, 25: // N and the bundle branch blocks L, R, B
		return ecg.ClassN
	case 4, 7, 8, codeSupraventricular, 11, 34, 35: // a J A S j e n
		return ecg.ClassS
	case codeVentricular, 10, 41: // V E r
		return ecg.ClassV
	case codeFusion:
		return ecg.ClassF
	case codePaced, 38: // / f
		return ecg.ClassP
	case codeUnknown, 30: // Q ?
		return ecg.ClassQ
	}
	return 0
}

// KindOf is the kind that a labelled beat has by its class alone.
func KindOf(class ecg.BeatClass) ecg.BeatKind {
	switch class {
	case ecg.ClassN:
		return ecg.Normal
	case ecg.ClassS, ecg.ClassV, ecg.ClassF:
		return ecg.Ectopic
	case ecg.ClassP:
		return ecg.Paced
	default:
		return ecg.Noisy
	}
}

// codeOf goes by a beat's kind only where it has no class.
func codeOf(b ecg.Beat) wfdb.Code {
	switch b.Class {
	case ecg.ClassN:
		return codeNormal
	case ecg.ClassS:
		return codeSupraventricular
	case ecg.ClassV:
		return codeVentricular
	case ecg.ClassF:
		return codeFusion
	case ecg.ClassP:
		return codePaced
	case 0:
		return [...]wfdb.Code{codeNormal, codeVentricular, codePaced, codeUnknown}[min(b.Kind, ecg.Noisy)]
	default:
		return codeUnknown
	}
}
