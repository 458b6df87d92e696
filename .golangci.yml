version: "2"
run:
  tests: true
  timeout: 20m
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - intrange
    - misspell
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    errcheck:
      exclude-functions:
        - fmt.Fprint
        - fmt.Fprintf
        - fmt.Fprintln
    # A package imports only those above it in docs/architecture.md. Each rule
    # keeps one layer from all that come before it.
    depguard:
      rules:
        before-topology:
          files: ["$all", "!**/topology/**", "!**/games/**", "!**/internal/analysis/**", "!**/delays/**", "!**/internal/measure/**", "!**/internal/stepsize/**", "!**/mailbox/**", "!**/solvers/**", "!**/actors/**", "!**/internal/clustertest/**", "!**/metrics/**", "!**/experiment/**", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/topology, desc: is a later layer}
        before-games:
          files: ["$all", "!**/games/**", "!**/internal/analysis/**", "!**/delays/**", "!**/internal/measure/**", "!**/internal/stepsize/**", "!**/mailbox/**", "!**/solvers/**", "!**/actors/**", "!**/internal/clustertest/**", "!**/metrics/**", "!**/experiment/**", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/games, desc: is a later layer}
            - {pkg: github.com/gnesim/gnesim/internal/analysis, desc: is a later layer}
        before-delays:
          files: ["$all", "!**/delays/**", "!**/internal/measure/**", "!**/internal/stepsize/**", "!**/mailbox/**", "!**/solvers/**", "!**/actors/**", "!**/internal/clustertest/**", "!**/metrics/**", "!**/experiment/**", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/delays, desc: is a later layer}
            - {pkg: github.com/gnesim/gnesim/internal/measure, desc: is a later layer}
            - {pkg: github.com/gnesim/gnesim/internal/stepsize, desc: is a later layer}
        before-mailbox:
          files: ["$all", "!**/mailbox/**", "!**/solvers/**", "!**/actors/**", "!**/internal/clustertest/**", "!**/metrics/**", "!**/experiment/**", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/mailbox, desc: is a later layer}
        before-solvers:
          files: ["$all", "!**/solvers/**", "!**/actors/**", "!**/internal/clustertest/**", "!**/metrics/**", "!**/experiment/**", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/solvers, desc: is a later layer}
        before-actors:
          files: ["$all", "!**/actors/**", "!**/internal/clustertest/**", "!**/metrics/**", "!**/experiment/**", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/actors, desc: is a later layer}
            - {pkg: github.com/gnesim/gnesim/internal/clustertest, desc: is a later layer}
        before-metrics:
          files: ["$all", "!**/metrics/**", "!**/experiment/**", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/metrics, desc: is a later layer}
        before-experiment:
          files: ["$all", "!**/experiment/**", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/experiment, desc: is a later layer}
        before-cmd:
          files: ["$all", "!**/cmd/**", "!**/examples/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/cmd, desc: is a later layer}
        no-reference-in-solvers:
          files: ["**/solvers/**", "**/internal/stepsize/**", "**/internal/analysis/**", "**/internal/rulefile/**"]
          deny:
            - {pkg: github.com/gnesim/gnesim/games/reference, desc: no solver or step rule may read the reference solution}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
