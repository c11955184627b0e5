//go:build !amd64 || purego

package cmat

func supported() []*kernels { return []*kernels{portable} }
