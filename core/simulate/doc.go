// Package simulate generates data whose truth is known, for tests, benchmarks
// and examples. The same options and seed always give the same data.
package simulate
