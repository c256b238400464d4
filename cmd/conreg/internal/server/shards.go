package server

import (
	"context"
	"errors"
	"iter"

	"github.com/conreg/conreg/cmd/conreg/internal/api"
	"github.com/conreg/conreg/registry"
)

// searcher returns what answers a search in full or, for another node, for this
// node's shard. own is this node's view of the registry.
func (s *Server) searcher(ctx context.Context, x *exchange, own *registry.Registry) (registry.Searcher, error) {
	shard := s.config.Shard
	switch {
	case x.query.Has(api.ShardParameter):
		return own, s.checkShard(ctx, x.query.Get(api.ShardParameter), x.query.Get(api.RevisionParameter))
	case len(s.config.Peers) > 0:
	case shard.Count > 1:
		return nil, api.Errorf(api.MissingShard, "this node has shard %v and was given no peers; ask a node that was started with --peer", shard)
	case shard.Count == 1:
		return registry.Split{own}, nil
	default:
		return own, nil
	}
	revision, err := own.Revision(ctx)
	split := make(registry.Split, len(s.config.Peers))
	for i, client := range s.config.Peers {
		p := peer{shard: registry.Shard{Index: i + 1, Count: len(split)}}
		p.client = client.ForShard(p.shard, revision)
		p.client.Notify = x.notice
		if split[i] = p; p.shard == shard {
			split[i] = own
		}
	}
	return split, err
}

// checkShard keeps a node that is listed in the wrong place, or that serves
// another registry or an old copy, from making an answer short.
func (s *Server) checkShard(ctx context.Context, shard, revision string) error {
	if s.config.Shard.Count == 0 {
		return api.Errorf(api.WrongShard, "its node was started without --shard")
	}
	if shard != s.config.Shard.String() {
		return api.Errorf(api.WrongShard, "its node has shard %v; list the peers in the order of their shards", s.config.Shard)
	}
	held, err := s.registry.HasRevision(ctx, revision)
	if err == nil && !held {
		return api.Errorf(api.WrongShard, "its node serves another registry, or an older copy of this one")
	}
	return err
}

// peer is the node of another shard.
type peer struct {
	shard  registry.Shard
	client *api.Client
}

func (p peer) Search(ctx context.Context, req registry.SearchRequest) iter.Seq2[registry.Hit, error] {
	return fromShard(p.shard, api.Search.Rows(ctx, p.client, req))
}

func (p peer) CountHits(ctx context.Context, req registry.CountHitsRequest) iter.Seq2[registry.HitCount, error] {
	return fromShard(p.shard, api.CountHits.Rows(ctx, p.client, req))
}

func (p peer) Similar(ctx context.Context, req registry.SimilarRequest) iter.Seq2[registry.SimilarHit, error] {
	return fromShard(p.shard, api.Similar.Rows(ctx, p.client, req))
}

// fromShard passes on faults of the query as they are, and calls any other a missing shard.
func fromShard[Row any](shard registry.Shard, rows iter.Seq2[Row, error]) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		rows(func(row Row, err error) bool {
			if err != nil && !isOfQuery(err) {
				err = api.Errorf(api.MissingShard, "shard %v is missing, so the search cannot be answered: %v", shard, err)
			}
			return yield(row, err)
		})
	}
}

func isOfQuery(err error) bool {
	e, ok := errors.AsType[*api.Error](err)
	return ok && (e.Code == api.Invalid || e.Code == api.Failed || e.Code == api.NotFound || e.Code == api.Incomplete)
}
