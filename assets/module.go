package assets

import (
	"fmt"
	"slices"

	"github.com/larder-go/larder/assets/internal/registry"
)

// A Module is a bundle of loaders that is installed and uninstalled as one.
//
// Its steps, all optional, receive a Manager that is a view of the installing
// one: loaders registered through it, then or later, belong to the module.
type Module struct {
	// Name tells the module from others. One without a name cannot be required or uninstalled.
	Name string
	// Version is for people to read.
	Version string
	// Requires names modules that must be installed first, or in the same call.
	Requires []string
	// Includes are required modules that come with this one. Each is installed
	// unless one of its name is there already, or is given in the same call.
	Includes []Module

	// OnLoad registers the loaders.
	OnLoad func(m *Manager) error
	// OnStarted runs once every module of the same Install call has loaded.
	OnStarted func(m *Manager) error
	// CanUnload refuses an Uninstall by returning the reason. Close does not ask.
	CanUnload func(m *Manager) error
	// OnUnload runs when the module's loaders are gone, if OnLoad had succeeded.
	OnUnload func(m *Manager)
}

func (m *Manager) describeModule(mod Module) registry.Module[Module] {
	step := func(f func(*Manager) error) func(*registry.Owner) error {
		if f == nil {
			return nil
		}
		return func(owner *registry.Owner) error { return f(&Manager{m.d, m.modules, m.failures, owner}) }
	}
	described := registry.Module[Module]{
		Name: mod.Name, Version: mod.Version, Needs: slices.Clone(mod.Requires), Includes: mod.Includes,
		OnLoad: step(mod.OnLoad), OnStarted: step(mod.OnStarted), CanUnload: step(mod.CanUnload),
	}
	for _, included := range mod.Includes {
		described.Needs = append(described.Needs, included.Name)
	}
	if mod.OnUnload != nil {
		described.OnUnload = step(func(m *Manager) error { mod.OnUnload(m); return nil })
	}
	return described
}

// Install installs modules, each after those it requires. One whose name is
// installed already is skipped. If a requirement is missing or circular, or a
// step fails, the whole call is undone and the error names the cause.
//
// It is safe for concurrent use, but does not wait for a module that another
// goroutine is still installing.
func (m *Manager) Install(modules ...Module) error {
	if err := m.modules.Install(modules); err != nil {
		return fmt.Errorf("install: %w", err)
	}
	return nil
}

// Uninstall removes a module and its loaders, as [Unregister] does. It is
// refused while another module requires it, or if its CanUnload says no.
func (m *Manager) Uninstall(name string) error {
	if err := m.modules.Uninstall(name); err != nil {
		return fmt.Errorf("uninstall %q: %w", name, err)
	}
	return nil
}

// Modules returns the installed modules, each after those it requires.
func (m *Manager) Modules() []Module { return m.modules.All() }
