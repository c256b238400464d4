//go:build !linux

package postgres

import "net"

// setUserTimeout has no effect where the system lacks TCP_USER_TIMEOUT, as in libpq.
func setUserTimeout(*net.Dialer, int) {}
