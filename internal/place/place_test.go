package place

import (
	"strings"
	"testing"
)

func TestKinds(t *testing.T) {
	for _, name := range []string{"lab.db", "run=3", "./host=db", "/data/user=ann", "my host", `C:\lab`, "pH=7 T=300"} {
		if !IsDirectory(name) || IsPostgres(name) || Redact(name) != name {
			t.Errorf("%q is not taken for a directory", name)
		}
	}
	for _, name := range []string{
		"dbname=lab", " host = db", "service=lab", "search_path=lab\thost=db", "Server=db;Password=x", "postgresql:///lab",
	} {
		if IsDirectory(name) || !IsPostgres(name) {
			t.Errorf("%q is not taken for a database", name)
		}
	}
	for _, name := range []string{"postgres:/lab", "mysql://db/lab", "jdbc:postgresql://db/lab?user=ann"} {
		if IsDirectory(name) || IsPostgres(name) {
			t.Errorf("%q is accepted", name)
		}
	}
}

func FuzzRedact(f *testing.F) {
	for _, tail := range []string{"", "@x", " two words", "' host='a", "\nb", "://a:b@c", "&password=b"} {
		f.Add(tail)
	}
	f.Fuzz(func(t *testing.T, tail string) {
		for _, form := range []string{
			"host=db password=%", "host=::1 password \t= '%' user=a@b", "user=a sslpassword=%", "Host=db;PASSWORD=%",
			"host=db oauth_client_secret=%", "dbname=postgres://ann:%@db", "postgres://ann:%@db/lab", "postgres://db?password=%",
		} {
			name := strings.Replace(form, "%", "s3cret"+tail, 1)
			if shown := Redact(name); strings.Contains(shown, "s3cret") {
				t.Errorf("%q is shown as %q", name, shown)
			}
		}
	})
}
