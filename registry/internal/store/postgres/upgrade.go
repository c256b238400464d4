package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"

	"github.com/conreg/conreg/codec/stored"
	"github.com/conreg/conreg/registry/internal/store"
)

// Format implements store.Store.
func (s *Store) Format(ctx context.Context) (int, error) {
	h, err := s.head(ctx)
	return h.format, err
}

// Upgrade implements store.Store.
func (s *Store) Upgrade(ctx context.Context) error {
	if s.options.ReadOnly {
		return store.ErrReadOnly
	}
	return s.retry(ctx, func(conn *pgx.Conn) error {
		h, err := s.readHead(ctx, conn, selectHead)
		if err != nil || h.format == stored.Format {
			return err
		}
		return s.upgrade(ctx, conn, h.format)
	})
}

// upgrade adds the new tables, which the older format ignores, and then changes one
// row. An older node that is still running finds more counts there than it knows,
// and so stops before it writes.
func (s *Store) upgrade(ctx context.Context, conn *pgx.Conn, from int) error {
	if s.options.Notify != nil {
		s.options.Notify(store.UpgradeNotice(from))
	}
	if err := createTables(ctx, conn, nameTable); err != nil {
		const remedy = "run `conreg upgrade` as a user who may create tables"
		return fmt.Errorf("the registry stays in format %d; %s: %w", from, remedy, err)
	}
	return s.locked(ctx, conn, func(h head) error {
		if h.format == stored.Format {
			return nil
		}
		if err := shareNames(ctx, conn); err != nil {
			return err
		}
		_, err := conn.Exec(ctx, `UPDATE conreg_head SET format = $1, counts = $2 WHERE id = 1`, stored.Format, h.counts[:])
		return err
	})
}

// shareNames lets conreg_name be used by whoever may use conreg_key.
func shareNames(ctx context.Context, conn *pgx.Conn) error {
	rows, _ := conn.Query(ctx, `SELECT format('GRANT %s ON conreg_name TO %s', privilege_type,
		CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END)
		FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner)))
		WHERE oid = 'conreg_key'::regclass`) // its error comes with the rows
	grants, err := pgx.CollectRows(rows, pgx.RowTo[string])
	for i := 0; i < len(grants) && err == nil; i++ {
		_, err = conn.Exec(ctx, grants[i])
	}
	return err
}
