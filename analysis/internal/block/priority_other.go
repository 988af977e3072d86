//go:build !linux

package block

func giveWay() {}
