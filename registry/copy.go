package registry

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"path/filepath"

	"github.com/conreg/conreg/codec/dump"
	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/fill"
	"github.com/conreg/conreg/registry/internal/naming"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/stream"
)

// Copied counts what Dump, Load or Migrate carried over.
type Copied struct {
	Compounds uint64 `json:"compounds"`
	Records   uint64 `json:"records"` // of every kind, compounds included
	Blobs     int    `json:"blobs"`   // values outside the history, such as the shift model
}

func (c *Copied) count(item dump.Item) {
	if item.Blob != "" {
		c.Blobs++
	} else if c.Records++; item.Kind == stored.CompoundKind {
		c.Compounds++
	}
}

// Dump writes everything that the registry held when the call began, as text
// that Load reads. Equal registries give equal dumps.
func (r *Registry) Dump(ctx context.Context, w io.Writer) (copied Copied, err error) {
	head, err := r.store.Head(ctx)
	if err != nil {
		return copied, err
	}
	counts, err := r.store.Count(ctx)
	if err != nil {
		return copied, err
	}
	// The oldest version that will do, so that as many releases as possible can load it.
	version := 1
	for _, kind := range stored.Kinds(stored.Format) {
		if counts[kind] > 0 {
			version = max(version, kind.Since())
		}
	}
	out := dump.NewWriterOf(w, version)
	for item, err := range r.contents(ctx, head) {
		if err == nil {
			err = out.Write(item)
		}
		if err != nil {
			return copied, err
		}
		copied.count(item)
	}
	return copied, out.Close()
}

// Load makes a registry from a dump, which may be compressed. The place is as
// for Open, and must be new or empty. If Load fails, the place refuses to open
// until a Load or Migrate of the same content has completed it.
func Load(ctx context.Context, place string, in Input, opts Options) (Copied, error) {
	if in.Reader == nil {
		return Copied{}, fault.Invalidf("a dump is needed")
	}
	reader, err := dump.NewReader(in.Reader)
	if err != nil {
		return Copied{}, fmt.Errorf("%s: %w", in.Name, err)
	}
	return copyTo(ctx, place, opts, stream.Rows(func(emit func(dump.Item) error) error {
		for {
			switch item, err := reader.Next(); {
			case errors.Is(err, io.EOF):
				return nil
			case err != nil:
				return fmt.Errorf("%s: %w", in.Name, err)
			case emit(item) != nil:
				return nil
			}
		}
	}))
}

// Migrate copies the registry to another place, as Dump and Load would. The
// registry itself is left as it is.
func (r *Registry) Migrate(ctx context.Context, place string) (Copied, error) {
	if isDirectory(place) && filepath.Clean(place) == filepath.Clean(r.dir) {
		return Copied{}, fault.Invalidf("a registry cannot be migrated to itself")
	}
	head, err := r.store.Head(ctx)
	if err != nil {
		return Copied{}, err
	}
	copied, err := copyTo(ctx, place, r.options, r.contents(ctx, head))
	if err != nil {
		return copied, err
	}
	if head, err := r.store.Head(ctx); err == nil && head.Position > copied.Records {
		r.options.Notify("The source was written to meanwhile, and the copy lacks those changes. Stop its writers and migrate again, to an empty place.")
	}
	return copied, nil
}

// contents yields the log up to a head, and then the blobs.
func (r *Registry) contents(ctx context.Context, head stored.Cursor) iter.Seq2[dump.Item, error] {
	return stream.Rows(func(emit func(dump.Item) error) error {
		defer r.options.Progress("copying", 1, 1)
		for rec, err := range store.Log(ctx, r.store, head.Position) {
			if err == nil {
				err = emit(dump.Item{Record: rec})
			}
			if err != nil {
				return err
			}
			if rec.Position%1024 == 0 {
				r.options.Progress("copying", int64(rec.Position), int64(head.Position))
			}
		}
		names, err := r.store.BlobNames(ctx)
		for i := 0; i < len(names) && err == nil; i++ {
			item := dump.Item{Blob: names[i]}
			if item.Body, err = r.store.Blob(ctx, item.Blob); err == nil {
				err = emit(item)
			}
		}
		return err
	})
}

// copyTo stores items at a place.
func copyTo(ctx context.Context, place string, opts Options, items iter.Seq2[dump.Item, error]) (copied Copied, err error) {
	opts.Mode = Create
	target, err := openPlace(ctx, place, opts)
	if err != nil {
		return copied, err
	}
	defer func() { err = errors.Join(err, target.Close()) }()
	f := fill.Filler{Store: target.store, Derive: naming.Copy}
	if err := f.Claim(ctx); err != nil {
		return copied, fmt.Errorf("%s: %w", Redact(place), err)
	}
	if err := f.Run(ctx, items, copied.count); err != nil {
		return copied, fmt.Errorf("%w\n%s is marked unfinished; %s", err, Redact(place), unfinishedRemedy)
	}
	return copied, nil
}

const unfinishedRemedy = "a load or migration of the same content completes it, or else remove it"
