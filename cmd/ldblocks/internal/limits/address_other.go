//go:build !linux

package limits

func currentAddressSpace() addressSpace { return addressSpace{} }

// SpareAddressSpace has work to do only on Linux.
func SpareAddressSpace() {}
