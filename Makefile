export CGO_ENABLED := 0

LINT_VERSION := v2.15.0
LINT := bin/golangci-lint-$(LINT_VERSION)
PAGE := cmd/conreg/internal/page
LISTEN ?= 127.0.0.1:8080
DIST ?= dist

# Without a .git of its own the tree has no commit, even inside another repository.
git = $(if $(wildcard .git),$(shell git $(1) 2>/dev/null))
COMMIT := $(call git,rev-parse --verify --short=12 HEAD)
TAG := $(call git,describe --tags --exact-match --match 'v[0-9]*')
MODIFIED := $(if $(call git,status --porcelain --untracked-files=normal),-modified)
STAMP := -X github.com/conreg/conreg/cmd/conreg/internal/command.stamped
BUILD_FLAGS := -trimpath -buildvcs=false -tags urfave_cli_no_docs \
	-ldflags '$(STAMP)Commit=$(COMMIT) $(STAMP)Tag=$(TAG) $(STAMP)Modified=$(MODIFIED)'

.PHONY: build demo serve bench profile dist test test-race test-purego lint clean

build: $(PAGE)/web/npm
	go build $(BUILD_FLAGS) -o bin/conreg ./cmd/conreg

# The page's sketcher and 3D viewer. It works without them, so this never fails.
$(PAGE)/web/npm: $(PAGE)/package-lock.json $(PAGE)/copy-extras.js
	@cd $(PAGE) && command -v npm >/dev/null && npm ci --silent && node copy-extras.js || \
		echo "The sketcher and the 3D viewer were not fetched (that takes Node and npm); the page works without them." >&2

demo: build
	bin/conreg demo

# The address is opened in a browser as soon as the server has printed it.
serve: build
	@test -d demo.db || bin/conreg demo --db demo.db >/dev/null
	@bin/conreg serve --db demo.db --listen $(LISTEN) | \
		{ read -r url && echo "$$url" && { (xdg-open "$$url" || open "$$url") >/dev/null 2>&1 & cat; }; }

bench: build
	go run ./cmd/bench $(if $(SMILES),--smiles "$(SMILES)") $(if $(QUERIES),--queries "$(QUERIES)") \
		$(if $(CONFORMERS),--conformers "$(CONFORMERS)") $(BENCHFLAGS)

# Renews the profile that guides the compiler. It needs ../shared.
# Only search gains by it; naming is slower when it is profiled too.
profile:
	dir=$$(mktemp -d) && trap 'rm -r "$$dir"' EXIT && \
		go test -trimpath -pgo=off -c -o "$$dir/jobs" ./cmd/conreg && cd cmd/conreg && \
		CONREG_TEST_ALL=1 "$$dir/jobs" -test.run '^$$' -test.bench Jobs/search -test.benchtime 15s -test.cpuprofile "$$dir/cpu" && \
		mv "$$dir/cpu" default.pgo

# TARGETS picks some, as in TARGETS='linux/amd64 windows'.
dist: $(PAGE)/web/npm
	go run ./cmd/dist --out '$(DIST)' --targets '$(TARGETS)' --version '$(or $(TAG),$(COMMIT),devel)$(MODIFIED)' \
		--time $(or $(call git,log -1 --no-show-signature --format=%ct),0) -- $(BUILD_FLAGS)

test:
	go test -pgo=off ./...

# The packages that start goroutines, or whose values several share.
CONCURRENT := ./cmd/conreg/... ./registry/... ./index/... ./engine/isomers ./engine/shift \
	./internal/atomicfile ./internal/task

# The race detector needs cgo and a C compiler, for the test binaries only.
# By default it would pause a second at the end of every command that a script runs.
test-race:
	CGO_ENABLED=1 GORACE=atexit_sleep_ms=0 go test -pgo=off -race -timeout 40m $(CONCURRENT)

# The portable twin of the vector kernel, and the released keys in such a build.
test-purego:
	go test -pgo=off -tags purego ./engine/shift/...
	go test -pgo=off -tags purego -run KeysHaveNotChanged ./registry

lint: $(LINT)
	$(LINT) run ./...

$(LINT):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(LINT_VERSION)
	mv bin/golangci-lint $@

clean:
	rm -rf bin dist $(PAGE)/web/npm $(PAGE)/node_modules
