version: "2"

run:
  timeout: 15m

linters:
  default: standard
  enable:
    - depguard
    - errorlint
    - unconvert
    - unparam
  exclusions:
    presets:
      - std-error-handling
  settings:
    # Imports run one way: cmd → registry → index → codec → engine.
    depguard:
      rules:
        engine:
          files: ["${base-path}/engine/**", "!$test"]
          deny:
            - { pkg: github.com/conreg/conreg/codec, desc: engine knows no text formats }
            - { pkg: github.com/conreg/conreg/index, desc: imports run one way }
            - { pkg: github.com/conreg/conreg/registry, desc: imports run one way }
            - { pkg: os, desc: engine touches no files }
            - { pkg: net$, desc: engine touches no network }
            - { pkg: net/http, desc: engine touches no network }
        codec:
          files: ["${base-path}/codec/**", "!$test"]
          deny:
            - { pkg: github.com/conreg/conreg/index, desc: imports run one way }
            - { pkg: github.com/conreg/conreg/registry, desc: imports run one way }
            - { pkg: os, desc: codec takes readers and writers }
            - { pkg: net$, desc: codec takes readers and writers }
            - { pkg: net/http, desc: codec takes readers and writers }
        index:
          files: ["${base-path}/index/**", "!$test"]
          deny:
            - { pkg: github.com/conreg/conreg/registry, desc: imports run one way }
        internal:
          files: ["${base-path}/internal/**", "!${base-path}/internal/testkit/**"]
          deny:
            - { pkg: github.com/conreg/conreg, desc: every layer imports these }
        testkit:
          files: ["${base-path}/internal/testkit/**"]
          deny:
            - { pkg: github.com/conreg/conreg/codec, desc: the tests of engine import testkit }
            - { pkg: github.com/conreg/conreg/index, desc: imports run one way }
            - { pkg: github.com/conreg/conreg/registry, desc: imports run one way }
        library:
          files: ["$all", "!${base-path}/cmd/**"]
          deny:
            - { pkg: github.com/conreg/conreg/cmd, desc: imports run one way }
        # codec/table writes the tab-separated output of the generators.
        command:
          files: ["${base-path}/cmd/conreg/**", "!$test"]
          list-mode: lax
          allow: [github.com/conreg/conreg/codec/table]
          deny:
            - { pkg: github.com/conreg/conreg/engine, desc: chemistry goes through registry }
            - { pkg: github.com/conreg/conreg/codec, desc: chemistry goes through registry }
            - { pkg: github.com/conreg/conreg/index, desc: chemistry goes through registry }
        product:
          files: ["!$test", "!${base-path}/internal/testkit/**", "!${base-path}/registry/internal/store/storetest/**"]
          deny:
            - { pkg: github.com/conreg/conreg/internal/testkit, desc: it is for tests }

issues:
  max-issues-per-linter: 0
  max-same-issues: 0

formatters:
  enable:
    - gofmt
