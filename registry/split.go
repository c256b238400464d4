package registry

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"strings"

	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/ids"
	"github.com/conreg/conreg/registry/internal/search"
	"github.com/conreg/conreg/registry/internal/shape"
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

// Search is Registry.Search.
func (s Split) Search(ctx context.Context, req SearchRequest) iter.Seq2[Hit, error] {
	return stream.Rows(func(emit func(Hit) error) error {
		asked := req
		var skipThrough string
		if req.Example != nil && req.After != "" { // only its own shard knows where that hit ranks
			compound, conformer, err := ids.Parse(req.After)
			if err != nil {
				return err
			}
			skipThrough = ids.Of(compound, conformer)
			asked.After, asked.Limit = "", 0
		}
		ask := func(ctx context.Context, shard Searcher, query Input) iter.Seq2[Hit, error] {
			own := asked
			own.Query = query
			return shard.Search(ctx, own)
		}
		skipping, emitted := skipThrough != "", 0
		for hit, err := range mergeShards(ctx, s, req.Query, compareHits, ask) {
			switch {
			case err != nil:
				return err
			case skipping:
				skipping = hit.Conformer != skipThrough
			case req.Limit <= 0 || emitted < req.Limit: // the rest is read for its errors
				emitted++
				if err := emit(hit); err != nil {
					return err
				}
			}
		}
		if skipping {
			return search.NotAHit(req.After)
		}
		return nil
	})
}

// Similar is Registry.Similar.
func (s Split) Similar(ctx context.Context, req SimilarRequest) iter.Seq2[SimilarHit, error] {
	order := func(a, b SimilarHit) int {
		return cmp.Or(cmp.Compare(b.Similarity, a.Similarity), compareIDs(a.ID, b.ID))
	}
	ask := func(ctx context.Context, shard Searcher, query Input) iter.Seq2[SimilarHit, error] {
		own := req
		own.Query = query
		return shard.Similar(ctx, own)
	}
	return stream.Map(stream.First(mergeShards(ctx, s, req.Query, order, ask), req.Limit), SimilarHit.rounded)
}

// CountHits is Registry.CountHits.
func (s Split) CountHits(ctx context.Context, req CountHitsRequest) iter.Seq2[HitCount, error] {
	order := func(a, b HitCount) int { return a.Record - b.Record }
	ask := func(ctx context.Context, shard Searcher, queries Input) iter.Seq2[HitCount, error] {
		own := req
		own.Queries = queries
		return shard.CountHits(ctx, own)
	}
	errUnlike := errors.New("the shards read the queries differently; run the same version of conreg on every node")
	return stream.Rows(func(emit func(HitCount) error) error {
		var sum HitCount
		parts := 0
		for part, err := range mergeShards(ctx, s, req.Queries, order, ask) {
			parts++
			switch {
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
			if parts == len(s) {
				parts = 0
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
		order := (*shape.Resemblance)(a.Resemblance).Compare((*shape.Resemblance)(b.Resemblance))
		return cmp.Or(order, compareIDs(a.ID, b.ID))
	}
	return compareIDs(a.ID, b.ID)
}

func compareIDs(a, b string) int { return cmp.Or(len(a)-len(b), strings.Compare(a, b)) }

// mergeShards asks every shard at once, each with a copy of the query, and merges their sorted rows.
func mergeShards[Row any](ctx context.Context, shards Split, query Input, order func(a, b Row) int,
	ask func(context.Context, Searcher, Input) iter.Seq2[Row, error],
) iter.Seq2[Row, error] {
	if len(shards) == 0 {
		return stream.Refused[Row](fault.Invalidf("a split search needs at least one shard"))
	}
	askWithCopy := func(ctx context.Context, shard int, text io.Reader) iter.Seq2[Row, error] {
		own := query
		own.Reader = text
		return ask(ctx, shards[shard], own)
	}
	return search.Merge(ctx, len(shards), query.source(), order, askWithCopy)
}
