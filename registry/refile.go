package registry

import (
	"context"
	"iter"

	"github.com/conreg/conreg/registry/internal/refile"
	"github.com/conreg/conreg/registry/internal/stream"
)

// RefileRequest asks what must change for the registry to agree with how this version
// reads its submissions, and may have that done.
type RefileRequest struct {
	// Apply makes the changes. Without it the rows are a plan, and nothing is stored.
	Apply  bool   `json:"apply,omitempty"`
	Reason string `json:"reason,omitempty"` // for the history, as is Who
	Who    string `json:"who,omitempty"`
}

// Refiled is one step of a re-filing.
type Refiled struct {
	// Action is corrected, merged, moved, withdrawn, reinstated, or left for a record
	// that cannot be put right, such as one whose text is now refused.
	Action string `json:"action"`
	ID     string `json:"id"`   // of the compound or conformer that had the record
	What   string `json:"what"` // the record, in words
	// To is the id that has it afterwards, if that is another. A plan gives no new id:
	// for a new conformer it names the compound.
	To string `json:"to,omitempty"`
	// New is "compound" or "conformer" if the record goes to one that the re-filing registers.
	New     string `json:"new,omitempty"`
	SMILES  string `json:"smiles,omitempty"` // what the record is read as now
	Applied bool   `json:"applied"`
}

// Refile files anew the records that a deep Check finds to be read differently. Every id
// stays, and the history keeps what each step replaced. An applied step is yielded once it
// is durable, and a run that was stopped can simply be made again.
func (r *Registry) Refile(ctx context.Context, req RefileRequest) iter.Seq2[Refiled, error] {
	if req.Apply && r.options.Mode == ReadOnly {
		return stream.Refused[Refiled](ErrReadOnly)
	}
	job := refile.Job{
		Catalog: r.catalog, Apply: req.Apply, Who: req.Who, Reason: req.Reason,
		Progress: func(done, total int64) { r.options.Progress("reading the submissions again", done, total) },
	}
	return stream.Rows(func(emit func(Refiled) error) error {
		return job.Run(ctx, func(step refile.Step) error { return emit(publicStep(step, req.Apply)) })
	})
}

func publicStep(step refile.Step, applied bool) Refiled {
	row := Refiled{Action: string(step.Action), ID: step.From.ID(), What: step.What, SMILES: step.SMILES, Applied: applied}
	to := step.To
	switch {
	case to.NewCompound:
		row.New = "compound"
	case to.NewConformer:
		row.New = "conformer"
	}
	switch {
	case applied:
	case to.NewCompound:
		to = refile.Place{}
	case to.NewConformer:
		to.Conformer = 0
	}
	if to.ID() != row.ID || row.New != "" {
		row.To = to.ID()
	}
	return row
}
