version: "2"
run:
  relative-path-mode: cfg
  build-tags: [display]
linters:
  default: standard
  enable: [depguard, errorlint, misspell, nolintlint, revive, unconvert]
  settings:
    depguard:
      rules:
        ebitenassets: # another module, so it uses only the public API, and only the loaders that it needs
          list-mode: lax
          files: ["${base-path}/ebitenassets/*.go", "!$test"]
          allow:
            - github.com/larder-go/larder/assets$
            - github.com/larder-go/larder/datasource$
            - github.com/larder-go/larder/loaders/
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
            - {pkg: github.com/hajimehoshi/ebiten/v2/ebitenutil, desc: it links net/http}
        tools:
          list-mode: lax
          files: ["${base-path}/inspect/**", "${base-path}/profile/**", "${base-path}/plugins/**", "!$test"]
          allow:
            - github.com/larder-go/larder/assets$
            - github.com/larder-go/larder/pool
            - github.com/larder-go/larder/datasource$
            - github.com/larder-go/larder/tasking
            - github.com/larder-go/larder/snapshot
            - github.com/larder-go/larder/logging
            - github.com/larder-go/larder/internal/ring
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
        loaders:
          list-mode: lax
          files: ["${base-path}/loaders/**", "!$test"]
          allow:
            - github.com/larder-go/larder/loaders
            - github.com/larder-go/larder/assets
            - github.com/larder-go/larder/datasource$
            - github.com/larder-go/larder/internal/testkit/fuzzcheck
            - github.com/larder-go/larder/internal/quota
            - github.com/larder-go/larder/internal/sniff
            - github.com/larder-go/larder/internal/textenc
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
        assets:
          list-mode: lax
          files: ["${base-path}/assets/*.go", "!$test"]
          allow:
            - github.com/larder-go/larder/assets/internal/driver
            - github.com/larder-go/larder/assets/internal/fault
            - github.com/larder-go/larder/assets/internal/graph
            - github.com/larder-go/larder/assets/internal/group
            - github.com/larder-go/larder/assets/internal/registry
            - github.com/larder-go/larder/pool
            - github.com/larder-go/larder/datasource$
            - github.com/larder-go/larder/tasking
            - github.com/larder-go/larder/snapshot
            - github.com/larder-go/larder/logging
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
        driver:
          list-mode: lax
          files: ["${base-path}/assets/internal/driver/**", "!$test"]
          allow:
            - github.com/larder-go/larder/assets/internal/
            - github.com/larder-go/larder/pool
            - github.com/larder-go/larder/datasource$
            - github.com/larder-go/larder/tasking
            - github.com/larder-go/larder/snapshot
            - github.com/larder-go/larder/logging
            - github.com/larder-go/larder/internal/
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
        parts:
          list-mode: lax
          files: ["${base-path}/assets/internal/alarm/**", "${base-path}/assets/internal/cache/**", "${base-path}/assets/internal/delivery/**", "${base-path}/assets/internal/fault/**", "${base-path}/assets/internal/fingerprint/**", "${base-path}/assets/internal/group/**", "${base-path}/assets/internal/ledger/**", "${base-path}/assets/internal/reading/**", "${base-path}/assets/internal/registry/**", "!$test"]
          allow:
            - github.com/larder-go/larder/assets/internal/fault
            - github.com/larder-go/larder/assets/internal/fingerprint
            - github.com/larder-go/larder/pool
            - github.com/larder-go/larder/datasource$
            - github.com/larder-go/larder/tasking
            - github.com/larder-go/larder/logging
            - github.com/larder-go/larder/internal/
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
        graph: # a state machine: no lock, goroutine, clock or I/O
          list-mode: strict
          files: ["${base-path}/assets/internal/graph/**", "!$test"]
          allow: [cmp, container/list, fmt, iter, maps, slices, github.com/larder-go/larder/assets/internal/fingerprint, github.com/larder-go/larder/internal/fifo]
        datasource:
          list-mode: lax
          files: ["${base-path}/datasource/**", "!$test"]
          allow:
            - github.com/larder-go/larder/datasource
            - github.com/larder-go/larder/watch
            - github.com/larder-go/larder/internal/
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
        leaves:
          list-mode: lax
          files: ["${base-path}/pool/**", "${base-path}/tasking/**", "${base-path}/snapshot/**", "${base-path}/watch/**", "${base-path}/logging/**", "!$test"]
          allow:
            - github.com/larder-go/larder/internal/
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
        internal:
          list-mode: lax
          files: ["${base-path}/internal/**", "!$test"]
          allow:
            - github.com/larder-go/larder/internal/
            - github.com/larder-go/larder/datasource$
          deny:
            - {pkg: github.com/larder-go/larder/, desc: imports point down the table in docs/architecture.md}
    errcheck:
      exclude-functions:
        - (io.Closer).Close
        - (io.ReadCloser).Close
    errorlint:
      errorf: false
    revive:
      rules:
        - name: exported
          arguments: [disableStutteringCheck]
        - name: package-comments
        - name: context-as-argument
          arguments: [{allowTypesBefore: "*testing.T,testing.TB"}]
        - name: error-return
        - name: indent-error-flow
        - name: receiver-naming
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
