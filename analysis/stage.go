package analysis

// Stage is one step of the pipeline. A change to a stage reruns those that
// depend on it.
type Stage string

// The stages, in the order in which they run.
const (
	StageBaseline   Stage = "baseline"
	StageBeats      Stage = "beats"
	StageWaves      Stage = "waves"
	StageST         Stage = "ST series"
	StageEpisodes   Stage = "episodes"
	StageCause      Stage = "cause"
	StageVerdicts   Stage = "verdicts"
	StageInfarction Stage = "infarction"
)

// Progress says how far an analysis has come.
type Progress struct {
	Stage Stage
	Done  float64 // of the whole run, from 0 to 1
}
