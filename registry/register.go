package registry

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/conreg/conreg/codec/input"
	"github.com/conreg/conreg/codec/record"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/internal/task"
	"github.com/conreg/conreg/registry/internal/follow"
	"github.com/conreg/conreg/registry/internal/indexes"
	"github.com/conreg/conreg/registry/internal/intake"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/pipeline"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// A commit rewrites much of the key tables, so batches grow with the registry. They
// start small because memory is the cheaper for being used again. Where records come
// slowly, each batch gathers for some multiple of the last commit's time.
const (
	minBatch, maxBatch = 8192, 40960
	batchesInRegistry  = 12
	maxBatchWeight     = 48 << 20
	minGather          = 100 * time.Millisecond
	maxGather          = 3 * time.Second
	gatherFactor       = 8
	// indexLag is how many new compounds it takes to start the indexes during a load.
	indexLag = 16000
)

// RegisterRequest hands in structures.
type RegisterRequest struct {
	Inputs   []Input   `json:"inputs"`
	Torsions []Torsion `json:"torsions,omitempty"` // as for Identify
	Who      string    `json:"who,omitempty"`      // for the history
	// DryRun gives the verdicts and stores nothing, so what is new has no id.
	DryRun bool `json:"dry_run,omitempty"`
	// Rejects, if set, opens the files in which refused records are saved for
	// repair: one for each format that occurs, counted from 1.
	Rejects func(part int, extension string) (io.WriteCloser, error) `json:"-"`
}

// Status is the verdict on a record.
type Status string

// The verdicts. The first three name the highest level at which a record is new.
const (
	StatusNewConstitution  Status = "new-constitution"
	StatusNewConfiguration Status = "new-configuration"
	StatusNewConformation  Status = "new-conformation"
	StatusExisting         Status = "existing"
	StatusRejected         Status = "rejected"
)

// Verdict is what became of one record. Its relatives are those registered before it.
type Verdict struct {
	Entry
	Status Status `json:"status"`
	// Normalisations lead to the parent, which links salts. The compound is stored as it came.
	Normalisations []string `json:"normalisations,omitempty"`
}

// Register stores whatever is new, and yields a verdict for each record once it
// is durable. Ids follow the order of the input, whatever the number of cores.
// The same submission twice adds nothing, so a load that was stopped can simply
// be run again; records after the last verdict read may or may not be stored.
func (r *Registry) Register(ctx context.Context, req RegisterRequest) iter.Seq2[Verdict, error] {
	return stream.Rows(func(emit func(Verdict) error) (err error) {
		g := &registration{Registry: r, req: &req, file: r.store.File, rejects: input.Rejects{Create: req.Rejects}}
		if req.DryRun {
			trial, err := newTrial(r.store)
			if err != nil {
				return err
			}
			defer trial.close()
			g.file, g.trial = trial.file, trial
		} else if r.options.Mode == ReadOnly {
			return ErrReadOnly
		}
		if err := errors.Join(g.run(ctx, emit), g.rejects.Close()); err != nil || req.DryRun {
			return err
		}
		return g.updateIndexes(ctx)
	})
}

type registration struct {
	*Registry
	req        *RegisterRequest
	file       func(context.Context, []*store.Filing) error
	trial      *trial // in a dry run
	rejects    input.Rejects
	lastCommit time.Duration
	conformers bool   // some were new
	largest    uint64 // the compound of highest number so far
	unindexed  int
}

// candidate is a record on its way to the store.
type candidate struct {
	Verdict
	filing store.Filing
	raw    record.Raw
}

func (c *candidate) reject(origin Origin) *candidate {
	c.Verdict = Verdict{Entry: Entry{Origin: origin}, Status: StatusRejected}
	return c
}

func (g *registration) run(ctx context.Context, emit func(Verdict) error) error {
	reading, interrupt := context.WithCancel(ctx)
	defer interrupt()
	var indexing task.Group
	defer indexing.Wait()
	behind := make(chan struct{}, 1)
	defer close(behind)
	indexing.Go(func() {
		for range behind {
			_ = g.update(ctx, indexes.Substructure.Row, (*follow.Follower).UpdateQuietly) // a failure recurs at the end
		}
	})
	newPreparer := func() func(*intake.Entry) *candidate { return g.newPreparer(reading) }
	candidates := func(yield func(*candidate) bool) {
		for c, err := range intake.Each(reading, sources(g.req.Inputs), newPreparer) {
			if err != nil || !yield(c) { // the only error is the context's
				return
			}
		}
	}
	for batch := range pipeline.Batches(candidates, interrupt, pipeline.Batching[*candidate]{
		Next: g.nextBatch, MaxWeight: maxBatchWeight,
		Weight: func(c *candidate) int { return len(c.filing.Compound) + len(c.filing.Conformer) + 2*len(c.raw.Text) },
	}) {
		if err := g.commit(ctx, batch); err != nil {
			return err
		}
		if g.unindexed >= indexLag && !g.req.DryRun && len(behind) == 0 {
			g.unindexed = 0
			behind <- struct{}{}
		}
		// What is committed is acknowledged, even after Ctrl-C.
		if err := g.acknowledge(context.WithoutCancel(ctx), batch, emit); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (g *registration) nextBatch() (wait time.Duration, maxItems int) {
	return min(max(minGather, gatherFactor*g.lastCommit), maxGather), int(min(max(minBatch, g.largest/batchesInRegistry), maxBatch))
}

func (g *registration) newPreparer(ctx context.Context) func(*intake.Entry) *candidate {
	var f naming.Namer
	f.SetContext(ctx)
	typed := typedTorsions(g.req.Torsions)
	var typedTexts []string
	for _, t := range typed {
		typedTexts = append(typedTexts, t.String())
	}
	slices.Sort(typedTexts)
	return func(e *intake.Entry) *candidate {
		c := &candidate{raw: e.Raw}
		if !f.NameEntry(e, typed) {
			return c.reject(Origin(e.Origin()))
		}
		submission := stored.Submission{
			Format: e.Raw.Format, Text: e.Raw.Text, Torsions: typedTexts,
			File: e.Raw.File, Line: e.Raw.Line, Who: g.req.Who, When: time.Now(),
		}
		f.Describe(&submission, &e.Record)
		c.Origin = Origin(e.Origin())
		c.Conformation, c.Normalisations = f.Code, f.Normalisations()
		c.filing = f.Filing(&e.Record)
		f.Submit(&c.filing, &submission)
		return c
	}
}

func (g *registration) commit(ctx context.Context, batch []*candidate) error {
	filings := make([]*store.Filing, 0, len(batch))
	for _, c := range batch {
		if c.Status != StatusRejected {
			filings = append(filings, &c.filing)
		}
	}
	start := time.Now()
	if err := g.file(ctx, filings); err != nil {
		return fmt.Errorf("record %d and those after it were not stored: %w", batch[0].Record, err)
	}
	g.lastCommit = time.Since(start)
	for _, f := range filings {
		if f.Match.NewCompound {
			g.largest, g.unindexed = f.Match.Compound, g.unindexed+1
		}
	}
	return nil
}

func (g *registration) acknowledge(ctx context.Context, batch []*candidate, emit func(Verdict) error) error {
	retired, err := g.catalog.Retired(ctx)
	if err != nil {
		return err
	}
	judged := stream.InParallel(ctx, slices.Values(batch), func() func(*candidate) (*candidate, error) {
		var w relator
		return func(c *candidate) (*candidate, error) { return c, g.judge(ctx, &w, c, retired) }
	})
	return stream.EmitEach(func(c *candidate) error {
		g.conformers = g.conformers || c.filing.Match.NewConformer
		// A fault of a whole file has no text to save.
		if c.Status == StatusRejected && g.req.Rejects != nil && c.raw.Format != "" {
			if err := g.rejects.Add(c.raw, errors.New(c.Error)); err != nil {
				return fmt.Errorf("saving a rejected record: %w", err)
			}
		}
		return emit(c.Verdict)
	}, judged)
}

// judge turns the store's answer into a verdict.
func (g *registration) judge(ctx context.Context, w *relator, c *candidate, retired map[uint64]*stored.Event) (err error) {
	m := &c.filing.Match
	if m.Collision {
		c.Error = (&record.Error{File: c.raw.File, Line: c.raw.Line, Err: naming.ErrCollision}).Error()
		c.reject(c.Origin)
	}
	if c.Status == StatusRejected {
		return nil
	}
	c.setIDs(*m, retired)
	var isomer bool
	c.Kin, isomer, err = w.kin(ctx, g.Registry, &c.filing, retired)
	switch {
	case m.NewCompound && (isomer || g.trial != nil && g.trial.afterIsomer[&c.filing]):
		c.Status = StatusNewConfiguration
	case m.NewCompound:
		c.Status = StatusNewConstitution
	case m.NewConformer:
		c.Status = StatusNewConformation
	default:
		c.Status = StatusExisting
	}
	return err
}

// updateIndexes spares the next search the wait. A failure here loses nothing.
func (g *registration) updateIndexes(ctx context.Context) error {
	err := g.update(ctx, indexes.Substructure.Row, (*follow.Follower).Update)
	if err == nil && g.conformers {
		err = g.update(ctx, indexes.Shells.Row, (*follow.Follower).Update)
	}
	if err != nil {
		return fmt.Errorf("the records are stored, but an index is behind and will catch up when it is next used: %w", err)
	}
	return nil
}

// update brings an index up to date. With a database it does not: a machine that
// only registers would have to index what all the others do.
func (g *registration) update(ctx context.Context, row *indexes.Row, how func(*follow.Follower, context.Context) error) error {
	if g.cache != nil {
		return nil
	}
	return how(g.indexes.Follower(row), ctx)
}
