# An ON-OFF multiplexer in ns-2, set up for speed: one link, no traces, and no
# packet headers but those in use.
#
# Arguments: sources, peak, mean ON time, mean OFF time, capacity, buffer, duration.
lassign $argv sources peak meanOn meanOff capacity buffer duration

remove-all-packet-headers
add-packet-header Flags IP RTP
set ns [new Simulator]
set entry [$ns node]
set exit [$ns node]
$ns duplex-link $entry $exit [expr {424.0 * $capacity}] 0 DropTail
$ns queue-limit $entry $exit $buffer

set sinks {}
for {set i 0} {$i < $sources} {incr i} {
    set sender [new Agent/UDP]
    set sink [new Agent/LossMonitor]
    $ns attach-agent $entry $sender
    $ns attach-agent $exit $sink
    $ns connect $sender $sink
    lappend sinks $sink

    set source [new Application/Traffic/Exponential]
    $source set packetSize_ 53
    $source set rate_ [expr {424.0 * $peak}]
    $source set burst_time_ $meanOn
    $source set idle_time_ $meanOff
    $source attach-agent $sender
    $ns at 0 "$source start"
}

proc finish {} {
    set kept 0
    set lost 0
    foreach sink $::sinks {
        incr kept [$sink set npkts_]
        incr lost [$sink set nlost_]
    }
    set cells [expr {$kept + $lost}]
    puts [format {{"tool": "ns-%s", "result": %g, "cells": %d}} [ns-version] [expr {double($lost) / max(1, $cells)}] $cells]
    exit 0
}
$ns at $duration finish
$ns run
