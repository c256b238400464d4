//go:build unix

package postgres

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/internal/testkit/cluster"
	"github.com/conreg/conreg/registry/internal/store"
	"github.com/conreg/conreg/registry/internal/store/storetest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func mustOpen(t *testing.T, url string) *Store {
	t.Helper()
	s, err := Open(t.Context(), url, Options{Create: true, Wait: time.Minute})
	must(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func filings(from, to uint64) (batch []*store.Filing) {
	for i := from; i < to; i++ {
		f := storetest.Filing(i, 1, i%2, i)
		f.Links = []uint64{i}
		batch = append(batch, f)
	}
	return batch
}

func faults(t *testing.T, s *Store) (all error) {
	err := s.Check(t.Context(), func(fault error) { all = errors.Join(all, fault) })
	return errors.Join(all, err)
}

// TestPostgres shares one server among all the tests, as making one takes seconds.
func TestPostgres(t *testing.T) {
	c := cluster.Start(t)
	t.Run("Conformance", func(t *testing.T) {
		storetest.Run(t, func(t *testing.T) store.Store { return mustOpen(t, c.Empty(t)) })
	})
	for name, test := range map[string]func(*testing.T, *cluster.Cluster){
		"Nodes": nodes, "ReadAhead": readAhead, "Crowds": crowds, "Opening": opening, "Damage": damage, "WentBack": wentBack, "Unfinished": unfinished,
		"LostCommit": lostCommit, "Deadlock": deadlock, "Restart": restart,
	} {
		t.Run(name, func(t *testing.T) { test(t, c) })
	}
}

// nodes has several stores make one registry and race to fill it, while one
// more follows the log. Serializable is the only level that CockroachDB has by
// default, and turns every wait into a 40001.
func nodes(t *testing.T, c *cluster.Cluster) {
	for _, level := range []string{"read%20committed", "serializable"} {
		const writers, compounds = 4, 120
		url := c.Empty(t) + "&default_transaction_isolation=" + level
		var batches [writers][]*store.Filing
		var group sync.WaitGroup
		for w := range batches {
			all := filings(0, compounds)
			batches[w] = slices.Concat(all[7*w:], all[:7*w])
			group.Go(func() {
				s, err := Open(t.Context(), url, Options{Create: true, Wait: time.Minute})
				if err != nil {
					t.Error(err)
					return
				}
				for part := range slices.Chunk(batches[w], 5) {
					err = errors.Join(err, s.File(t.Context(), part))
				}
				if err := errors.Join(err, s.Close()); err != nil {
					t.Error(err)
				}
			})
		}
		s, followed := mustOpen(t, url), uint64(0)
		for at := (stored.Cursor{}); followed < compounds && !t.Failed(); time.Sleep(time.Millisecond) {
			records, next, err := s.Changes(t.Context(), at, []stored.Kind{stored.CompoundKind}, 7)
			must(t, errors.Join(err, faults(t, s)))
			for _, r := range records {
				if followed++; r.Compound != followed {
					t.Errorf("compound %d is number %d in the log", r.Compound, followed)
				}
			}
			at = next
		}
		group.Wait()
		ids, told := map[[2]uint64]bool{}, 0
		for _, f := range slices.Concat(batches[:]...) {
			if ids[[2]uint64{f.Key.Constitution, f.Match.Compound}] = true; f.Match.NewCompound {
				told++
			}
		}
		if len(ids) != compounds || told != compounds {
			t.Errorf("%s: %d ids and %d told new, for %d compounds", level, len(ids), told, compounds)
		}
	}
}

// crowds has hashes with more compounds than one query fetches, at both ends of bigint.
func crowds(t *testing.T, c *cluster.Cluster) {
	const size = 2500
	s := mustOpen(t, c.Empty(t))
	var batch, sought []*store.Filing
	for _, constitution := range []uint64{0, 1 << 63, math.MaxUint64} {
		for i := range uint64(size) {
			f := storetest.Filing(constitution, i<<52, 0, 0)
			f.Links = []uint64{constitution}
			batch = append(batch, f)
		}
		sought = append(sought, batch[len(batch)-size], batch[len(batch)-1])
	}
	must(t, s.File(t.Context(), batch))
	must(t, s.Find(t.Context(), sought))
	for i, f := range sought {
		first := uint64(i/2*size + 1)
		if m := f.Match; m.Compound != first+uint64(i%2*(size-1)) || !m.Cut || len(m.Related) != store.MaxRelated || m.Related[0] > first+1 {
			t.Errorf("%d: got %+v", i, m)
		}
	}
}

func readAhead(t *testing.T, c *cluster.Cluster) {
	s := mustOpen(t, c.Empty(t))
	batch := filings(0, 300)
	batch[7].Submission = make([]byte, blockBytes) // so the first block of submissions is never kept
	must(t, s.File(t.Context(), append(batch, storetest.Filing(291, 1, 2, 7))))
	pass, trips := s.ReadAhead(t.Context()), int64(0)
	for n := uint64(1); n <= 305; n++ {
		if n == 290 {
			must(t, s.File(t.Context(), filings(300, 303)))
		}
		for _, from := range []stored.Ref{{Compound: n}, {Kind: stored.ConformerKind, Compound: n, Number: 2}, {Kind: stored.SubmissionKind, Compound: n}} {
			want, err := s.List(t.Context(), from, n, 5)
			before := s.pool.Stat().AcquireCount()
			got, aheadErr := s.List(pass, from, n, 5)
			trips += s.pool.Stat().AcquireCount() - before
			if err != nil || aheadErr != nil || !reflect.DeepEqual(got, want) {
				t.Fatalf("%+v: got %d records, %v; want %d, %v", from, len(got), aheadErr, len(want), err)
			}
			if len(want) > 0 {
				if one, err := s.Get(pass, want[0].Ref); !reflect.DeepEqual(one, want[0]) {
					t.Fatalf("%+v: got %+v, %v", from, one, err)
				}
			}
		}
	}
	if trips > blockCompounds+40 {
		t.Errorf("%d round trips", trips)
	}
}

func opening(t *testing.T, c *cluster.Cluster) {
	url := c.Empty(t)
	if _, err := Open(t.Context(), url, Options{}); !errors.Is(err, store.ErrMissing) {
		t.Errorf("an empty database: %v", err)
	}
	writer := mustOpen(t, url)
	reader, err := Open(t.Context(), url, Options{ReadOnly: true})
	must(t, err)
	defer reader.Close()
	if err := reader.File(t.Context(), filings(0, 1)); !errors.Is(err, store.ErrReadOnly) || reader.ID() != writer.ID() || reader.Size(t.Context()) == 0 {
		t.Errorf("a reader: %v, %s, %d bytes", err, reader.ID(), reader.Size(t.Context()))
	}
	cluster.Exec(t, url, `UPDATE conreg_head SET format = 3`)
	if _, err := Open(t.Context(), url, Options{Create: true}); !errors.Is(err, store.ErrNewer) {
		t.Errorf("a later format: %v", err)
	}
	for _, bad := range [][3]string{
		{"-word", "-wrong", "password authentication failed"}, {"/postgres?", "/absent?", "createdb"}, {"=registry", "=absent", "make the schema"},
		{"s3cret-", "12/s3cret", "%2F"}, {"-word", "%zz", "%25"}, {"-word", "@word", "%40"}, {"=disable", "=never", "sslmode"},
	} {
		_, err := Open(t.Context(), strings.Replace(url, bad[0], bad[1], 1), Options{Create: true})
		if err == nil || !strings.Contains(err.Error(), bad[2]) || strings.Contains(err.Error(), "s3cret") {
			t.Errorf("%s: %v", bad[1], err)
		}
	}
}

func damage(t *testing.T, c *cluster.Cluster) {
	for sql, stopsLog := range map[string]bool{
		`UPDATE conreg_record SET body = body || 'x'::bytea WHERE position = 5`: true,
		`UPDATE conreg_record SET conformer = 9 WHERE position = 5`:             true,
		`DELETE FROM conreg_record WHERE position = 5`:                          true,
		`DELETE FROM conreg_record WHERE position = 25`:                         true,
		`DELETE FROM conreg_head`:                                               true,
		`DROP TABLE conreg_record`:                                              true,
		`DELETE FROM conreg_key WHERE compound = 2`:                             false,
		`DELETE FROM conreg_code WHERE compound = 2`:                            false,
		`DELETE FROM conreg_commit`:                                             false,
		`INSERT INTO conreg_link VALUES (1, 11)`:                                false,
		`UPDATE conreg_blob SET value = 'y'`:                                    false,
	} {
		url := c.Empty(t)
		s := mustOpen(t, url)
		must(t, errors.Join(s.File(t.Context(), filings(0, 10)), s.SetBlob(t.Context(), "model", []byte("x"))))
		cluster.Exec(t, url, sql)
		var logErr error
		for _, logErr = range store.Log(t.Context(), s, 25) {
			continue
		}
		if err := faults(t, s); !errors.Is(err, store.ErrDamaged) || errors.Is(logErr, store.ErrDamaged) != stopsLog {
			t.Errorf("%s: check gives %v, and the log %v", sql, err, logErr)
		}
		_ = s.Close()
	}
	url := c.Empty(t)
	s := mustOpen(t, url)
	must(t, s.File(t.Context(), filings(0, 1)))
	cluster.Exec(t, url, `INSERT INTO conreg_record VALUES (0, 2, 0, 99, 0, 0, '')`)
	if err := s.File(t.Context(), filings(1, 2)); !errors.Is(err, store.ErrDamaged) {
		t.Errorf("an id that is taken: %v", err)
	}
	cluster.Exec(t, url, `DROP TABLE conreg_head`)
	if _, err := Open(t.Context(), url, Options{Create: true}); !errors.Is(err, store.ErrDamaged) {
		t.Errorf("records without a head: %v", err)
	}
}

func wentBack(t *testing.T, c *cluster.Cluster) {
	url := c.Empty(t)
	s := mustOpen(t, url)
	must(t, s.File(t.Context(), filings(0, 3)))
	cluster.Exec(t, url, `TRUNCATE conreg_record, conreg_key, conreg_link, conreg_code, conreg_commit;
		UPDATE conreg_head SET position = 0, stamp = 0, counts = '{0,0,0,0,0,0,0,0}'`)
	if err := s.File(t.Context(), filings(3, 4)); !errors.Is(err, errWentBack) {
		t.Errorf("got %v", err)
	}
}

func unfinished(t *testing.T, c *cluster.Cluster) {
	url := c.Empty(t)
	node, loader := mustOpen(t, url), mustOpen(t, url)
	must(t, loader.SetBlob(t.Context(), store.UnfinishedBlob, []byte{}))
	if err := node.File(t.Context(), filings(0, 1)); !errors.Is(err, store.ErrUnfinished) {
		t.Errorf("got %v", err)
	}
}
