package registry

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"

	"github.com/conreg/conreg/internal/place"
	"github.com/conreg/conreg/registry/internal/fault"
	"github.com/conreg/conreg/registry/internal/follow"
	"github.com/conreg/conreg/registry/internal/store/postgres"
)

func (r *Registry) openDatabase(ctx context.Context, url string) error {
	if !place.IsPostgres(url) {
		return fault.Invalidf("a directory or a postgres:// URL is needed here")
	}
	if _, err := os.Stat(filepath.Join(url, storeFile)); err == nil {
		return fault.Invalidf("this names a database, but a registry's directory has the same name; " +
			"put ./ before it to open the directory, or move that away to reach the database")
	}
	o := r.options
	db, err := postgres.Open(ctx, url, postgres.Options{
		ReadOnly: o.Mode == ReadOnly, Create: o.Mode == Create, Wait: cmp.Or(o.Wait, defaultWait), Notify: o.Notify,
	})
	if err != nil {
		return err
	}
	if o.Cache == "" {
		user, err := os.UserCacheDir()
		if err != nil {
			return errors.Join(errors.New("there is no home directory to keep its indexes in; name a cache directory (--cache)"), db.Close())
		}
		o.Cache = filepath.Join(user, "conreg")
	}
	r.dir, r.store, r.cache = Redact(url), db, &follow.Cache{Dir: filepath.Join(o.Cache, db.ID()), Notify: o.Notify}
	return nil
}
