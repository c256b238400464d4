package registry

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"
	"sync"

	"github.com/conreg/conreg/internal/task"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Searcher answers the queries that can be split: a Registry, a view of one
// shard of it, a client of another node, or a Split.
type Searcher interface {
	Search(context.Context, SearchRequest) iter.Seq2[Hit, error]
	CountHits(context.Context, CountHitsRequest) iter.Seq2[HitCount, error]
	Similar(context.Context, SimilarRequest) iter.Seq2[SimilarHit, error]
}

// Split has a Searcher for each shard of a registry. It asks all at once, and
// merges their answers into the one that the whole would give. If any of them
// fails, so does the query.
type Split []Searcher

const (
	maxSplitQuery = 64 << 20 // bytes, which are held to be sent to every shard
	shardBacklog  = 256      // rows that a shard may be ahead of the merge
)

// Search is Registry.Search.
func (s Split) Search(ctx context.Context, req SearchRequest) iter.Seq2[Hit, error] {
	return stream.Rows(func(emit func(Hit) error) (err error) {
		asked, skipping := req, req.Example != nil && req.After != ""
		var after string
		if skipping { // only its own shard knows where that hit ranks
			compound, conformer, err := ids.Parse(req.After)
			if err != nil {
				return err
			}
			after, asked.After, asked.Limit = ids.Conformer(compound, conformer), "", 0
		}
		merged := mergeShards(ctx, s, req.Query, compareHits, func(ctx context.Context, shard Searcher, query Input) iter.Seq2[Hit, error] {
			own := asked
			own.Query = query
			return shard.Search(ctx, own)
		})
		emitted := 0
		for hit, err := range merged {
			switch {
			case err != nil:
				return err
			case skipping:
				skipping = hit.Conformer != after
			case req.Limit <= 0 || emitted < req.Limit: // the rest is read for its errors
				emitted++
				if err := emit(hit); err != nil {
					return err
				}
			}
		}
		if skipping {
			return fault.Invalidf("%s is not a hit; give the conformer id of the last row of the previous page", req.After)
		}
		return nil
	})
}

// Similar is Registry.Similar.
func (s Split) Similar(ctx context.Context, req SimilarRequest) iter.Seq2[SimilarHit, error] {
	order := func(a, b SimilarHit) int {
		return cmp.Or(cmp.Compare(b.Similarity, a.Similarity), compareIDs(a.ID, b.ID))
	}
	return stream.Rows(func(emit func(SimilarHit) error) error {
		emitted := 0
		for hit, err := range mergeShards(ctx, s, req.Query, order, func(ctx context.Context, shard Searcher, query Input) iter.Seq2[SimilarHit, error] {
			own := req
			own.Query = query
			return shard.Similar(ctx, own)
		}) {
			if err == nil {
				err = emit(hit.rounded())
			}
			if emitted++; err != nil || emitted == req.Limit {
				return err
			}
		}
		return nil
	})
}

// CountHits is Registry.CountHits.
func (s Split) CountHits(ctx context.Context, req CountHitsRequest) iter.Seq2[HitCount, error] {
	order := func(a, b HitCount) int { return a.Record - b.Record }
	errUnlike := errors.New("the shards read the queries differently; run the same version of conreg on every node")
	return stream.Rows(func(emit func(HitCount) error) error {
		var sum HitCount
		parts := 0
		for part, err := range mergeShards(ctx, s, req.Queries, order, func(ctx context.Context, shard Searcher, queries Input) iter.Seq2[HitCount, error] {
			own := req
			own.Queries = queries
			return shard.CountHits(ctx, own)
		}) {
			switch parts++; {
			case err != nil:
				return err
			case parts == 1:
				sum = part
			case part.Record != sum.Record || (part.Hits == nil) != (sum.Hits == nil):
				return errUnlike
			case part.Hits != nil:
				*sum.Hits += *part.Hits
				sum.Incomplete, sum.Error = sum.Incomplete || part.Incomplete, cmp.Or(sum.Error, part.Error)
			}
			if parts %= len(s); parts == 0 {
				if err := emit(sum); err != nil {
					return err
				}
			}
		}
		if parts != 0 {
			return errUnlike
		}
		return nil
	})
}

// compareHits leaves a compound's conformers, which share a shard, in that shard's order.
func compareHits(a, b Hit) int {
	if a.Resemblance != nil && b.Resemblance != nil {
		return cmp.Or(compareResemblance(a.Resemblance, b.Resemblance), compareIDs(a.ID, b.ID))
	}
	return compareIDs(a.ID, b.ID)
}

func compareIDs(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }

// mergeShards asks every shard at once, each with a copy of the query, and
// merges their sorted rows. A row is yielded only when every shard has given a
// later one or has ended well, so what comes before an error has no gaps.
// ErrIncomplete waits for the end, as it does in one registry.
func mergeShards[Row any](ctx context.Context, shards Split, query Input, order func(a, b Row) int,
	ask func(context.Context, Searcher, Input) iter.Seq2[Row, error],
) iter.Seq2[Row, error] {
	return stream.Rows(func(emit func(Row) error) error {
		if len(shards) == 0 {
			return fault.Invalidf("a split search needs at least one shard")
		}
		copyOfQuery, err := replayable(query)
		if err != nil {
			return err
		}
		var askers sync.WaitGroup
		defer askers.Wait()
		ctx, cancel := context.WithCancelCause(ctx)
		defer cancel(nil)
		streams, incomplete := make([]chan Row, len(shards)), make([]error, len(shards))
		for i, shard := range shards {
			streams[i] = make(chan Row, shardBacklog)
			askers.Go(func() {
				defer close(streams[i])
				err := task.Try(func() error { return pour(ctx, streams[i], ask(ctx, shard, copyOfQuery())) })
				if errors.Is(err, ErrIncomplete) {
					incomplete[i] = err
				} else if err != nil {
					cancel(err) // before the stream closes, so that its end is not taken for a good one
				}
			})
		}
		heads, live := make([]Row, len(shards)), make([]bool, len(shards))
		for i, stream := range streams {
			heads[i], live[i] = <-stream
		}
		for ctx.Err() == nil {
			first := -1
			for i := range heads {
				if live[i] && (first < 0 || order(heads[i], heads[first]) < 0) {
					first = i
				}
			}
			if first < 0 {
				return cmp.Or(incomplete...)
			}
			if err := emit(heads[first]); err != nil {
				return err
			}
			heads[first], live[first] = <-streams[first]
		}
		return context.Cause(ctx)
	})
}

func pour[Row any](ctx context.Context, into chan<- Row, from iter.Seq2[Row, error]) error {
	for row, err := range from {
		if err != nil {
			return err
		}
		select {
		case into <- row:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	return nil
}

// replayable reads an input once, and returns a maker of copies.
func replayable(in Input) (func() Input, error) {
	if in.Reader == nil {
		return func() Input { return in }, nil
	}
	data, err := io.ReadAll(io.LimitReader(in.Reader, maxSplitQuery+1))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.Name, err)
	}
	if len(data) > maxSplitQuery {
		return nil, fault.Invalidf("%s is over the %d MiB that a split search takes; send it in parts", in.Name, maxSplitQuery>>20)
	}
	return func() Input { return Input{Name: in.Name, Reader: bytes.NewReader(data), Options: in.Options} }, nil
}
