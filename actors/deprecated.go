package actors

// Stage is the earlier name of ActorEngine.
//
// Deprecated: Use ActorEngine.
type Stage = ActorEngine

// NewStage calls NewActorEngine.
//
// Deprecated: Use NewActorEngine.
func NewStage(run Run, share Share) *Stage { return NewActorEngine(run, share) }

// Parcel is the earlier name of Write.
//
// Deprecated: Use Write.
type Parcel = Write
