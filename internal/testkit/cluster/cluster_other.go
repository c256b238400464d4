//go:build !unix

package cluster

import "testing"

// Password is that of the cluster's user, where there is a cluster.
const Password = ""

// Cluster lets a package's tests be built where no server can be started.
type Cluster struct{}

const unsupported = "skipped: this test starts PostgreSQL, which it can do only on Unix"

// Start skips the test.
func Start(t testing.TB) *Cluster {
	t.Skip(unsupported)
	return nil
}

// Empty skips the test.
func (*Cluster) Empty(t testing.TB) string {
	t.Skip(unsupported)
	return ""
}

// Exec skips the test.
func Exec(t testing.TB, _, _ string) { t.Skip(unsupported) }
