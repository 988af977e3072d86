package analysis

import "fmt"

func causesLesson() lesson[*causePart] {
	return lesson[*causePart]{name: "causes", needs: "ischemic and rate-related ST episodes", uses: hasEpisodes, until: StageEpisodes,
		begin: func(s Study) trainer[*causePart] { return make(causeTrainer, len(s.Cases)) }}
}

func (p *causePart) validate() error { return p.Validate() }

func (p *causePart) describe() string {
	return fmt.Sprintf("ischemic episodes %d, rate-related %d, annotated shifts %d, simulated %d, patients %d",
		p.Ischemic, p.RateRelated, p.Shifts, p.SimulatedShifts, p.Patients)
}
