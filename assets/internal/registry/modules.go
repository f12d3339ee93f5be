package registry

import (
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/larder-go/larder/assets/internal/fault"
	"github.com/larder-go/larder/logging"
	"github.com/larder-go/larder/tasking"
)

// An Owner is one installation of a module, as its loaders know it.
type Owner struct{ Log *slog.Logger }

// A Module is a module M as the registry needs to see it. Its steps may be nil.
type Module[M any] struct {
	Name, Version string
	Needs         []string // the names of what it requires and includes
	Includes      []M

	OnLoad, OnStarted, CanUnload, OnUnload func(*Owner) error
}

// Modules are the installed modules. Once the exported fields are set it is safe
// for concurrent use, and calls none of them and no step with its lock held, but for Describe.
type Modules[M any] struct {
	Describe func(M) Module[M]
	// Unregister removes the loaders of some modules.
	Unregister func([]*Owner)
	Logs       *logging.Tree

	mu        sync.Mutex
	installed []*installation[M]
	closed    bool
}

type installation[M any] struct {
	Module[M]
	Owner
	given  M
	loaded bool // OnUnload is owed; guarded by mu
}

func (in *installation[M]) step(name string, f func(*Owner) error) (err error) {
	if f == nil {
		return nil
	}
	tasking.Protect(func() error { return f(&in.Owner) }, func(cause error) {
		if cause != nil {
			err = fmt.Errorf("module %q: %s: %w", in.Name, name, cause)
		}
	})
	return err
}

func find[M any](modules []*installation[M], name string) *installation[M] {
	for _, in := range modules {
		if in.Name == name && name != "" {
			return in
		}
	}
	return nil
}

// Install installs modules, each after those it needs, or none of them.
func (s *Modules[M]) Install(modules []M) error {
	s.mu.Lock()
	plan, err := s.planLocked(modules)
	s.installed = append(s.installed, plan...)
	s.mu.Unlock()
	if err != nil {
		return err
	}
	// Protect also undoes the call when a step ends the goroutine.
	tasking.Protect(func() error { return s.start(plan) }, func(cause error) {
		if cause != nil {
			err = errors.Join(cause, s.remove(plan))
		}
	})
	return err
}

func (s *Modules[M]) start(plan []*installation[M]) error {
	for _, in := range plan {
		in.Log = s.Logs.Source("module." + in.Name)
		if err := in.step("OnLoad", in.OnLoad); err != nil {
			return err
		}
		s.mu.Lock()
		in.loaded = true
		closed := s.closed
		s.mu.Unlock()
		if closed {
			return errors.Join(fault.ErrClosed, s.unload(plan))
		}
	}
	for _, in := range plan {
		if err := in.step("OnStarted", in.OnStarted); err != nil {
			return err
		}
		in.Log.Info("module installed", "module", in.Name, "version", in.Version)
	}
	return nil
}

// planLocked returns what is to be installed, in order.
func (s *Modules[M]) planLocked(modules []M) (plan []*installation[M], err error) {
	if s.closed {
		return nil, fault.ErrClosed
	}
	var offered []*installation[M]
	for all := slices.Clone(modules); len(all) > 0; all = all[1:] { // breadth first, so that a module given by the caller wins
		in := &installation[M]{Module: s.Describe(all[0]), given: all[0]}
		if find(offered, in.Name) == nil {
			all = append(all, in.Includes...)
		}
		offered = append(offered, in)
	}
	var visit func(in *installation[M], chain []string) error
	visit = func(in *installation[M], chain []string) error {
		if find(s.installed, in.Name) != nil || find(plan, in.Name) != nil {
			return nil
		}
		if i := slices.Index(chain, in.Name); i >= 0 {
			return fmt.Errorf("modules require each other: %w: %s", fault.ErrCycle, strings.Join(append(chain[i:], in.Name), " -> "))
		}
		for _, name := range in.Needs {
			if find(s.installed, name) != nil {
				continue
			}
			needed := find(offered, name)
			if needed == nil {
				return fmt.Errorf("module %q requires module %q, which is not installed", in.Name, name)
			}
			if err := visit(needed, append(chain, in.Name)); err != nil {
				return err
			}
		}
		plan = append(plan, in)
		return nil
	}
	for _, in := range offered[:len(modules)] {
		if err := visit(in, nil); err != nil {
			return nil, err
		}
	}
	return plan, nil
}

// Uninstall removes a module, unless another needs it or it refuses.
func (s *Modules[M]) Uninstall(name string) error {
	in, err := s.removable(name)
	if err == nil {
		err = in.step("CanUnload", in.CanUnload)
	}
	if err == nil {
		err = s.remove([]*installation[M]{in})
	}
	return err
}

func (s *Modules[M]) removable(name string) (*installation[M], error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, fault.ErrClosed
	}
	in := find(s.installed, name)
	if in == nil || !in.loaded {
		return nil, errors.New("no such module is installed")
	}
	for _, other := range s.installed {
		if slices.Contains(other.Needs, name) {
			return nil, fmt.Errorf("module %q requires it", other.Name)
		}
	}
	return in, nil
}

// remove takes out those of the modules that are still installed.
func (s *Modules[M]) remove(modules []*installation[M]) error {
	s.mu.Lock()
	modules = slices.DeleteFunc(slices.Clone(modules), func(in *installation[M]) bool { return !slices.Contains(s.installed, in) })
	s.installed = slices.DeleteFunc(s.installed, func(in *installation[M]) bool { return slices.Contains(modules, in) })
	s.mu.Unlock()
	var owners []*Owner
	for _, in := range modules {
		owners = append(owners, &in.Owner)
	}
	s.Unregister(owners)
	return s.unload(modules)
}

func (s *Modules[M]) unload(modules []*installation[M]) error {
	var errs []error
	for _, in := range slices.Backward(modules) {
		s.mu.Lock()
		loaded := in.loaded
		in.loaded = false
		s.mu.Unlock()
		if loaded {
			errs = append(errs, in.step("OnUnload", in.OnUnload))
			in.Log.Info("module uninstalled", "module", in.Name)
		}
	}
	return errors.Join(errs...)
}

// All returns the installed modules, each after those it needs.
func (s *Modules[M]) All() []M {
	s.mu.Lock()
	defer s.mu.Unlock()
	modules := make([]M, len(s.installed))
	for i, in := range s.installed {
		modules[i] = in.given
	}
	return modules
}

// Close refuses further modules, and returns what unloads the present ones once their loaders are gone.
func (s *Modules[M]) Close() (unload func() error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	modules := s.installed
	s.installed, s.closed = nil, true
	return func() error { return s.unload(modules) }
}
