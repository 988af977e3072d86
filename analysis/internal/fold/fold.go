// Package fold judges each case by a model that was fitted without it.
package fold

// Deal gives each case a fold. Cases with the same key, such as a patient, share
// one, and keys are dealt in turn to at most so many folds.
func Deal[C any, K comparable](cases []C, key func(C) K, most int) []int {
	folds, foldOf := make([]int, len(cases)), map[K]int{}
	for i, c := range cases {
		if _, seen := foldOf[key(c)]; !seen {
			foldOf[key(c)] = len(foldOf) % most
		}
		folds[i] = foldOf[key(c)]
	}
	return folds
}

// Answers fits a model to the cases outside each fold, and asks it about those
// inside. Folds are numbered from 0. One fit that fails ends it, since the
// answers of the other folds alone would be a biased sample.
func Answers[C, M, A any](cases []C, folds []int, fit func([]C) (M, error), ask func(M, C) A) ([]A, error) {
	answers := make([]A, len(cases))
	for fold, left := 0, len(cases); left > 0; fold++ {
		var training []C
		for i, c := range cases {
			if folds[i] != fold {
				training = append(training, c)
			}
		}
		model, err := fit(training)
		if err != nil {
			return nil, err
		}
		for i, c := range cases {
			if folds[i] == fold {
				answers[i] = ask(model, c)
				left--
			}
		}
	}
	return answers, nil
}
