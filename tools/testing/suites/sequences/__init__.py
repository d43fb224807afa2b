# SPDX-License-Identifier: GPL-2.0
"""The suite "sequences": after any mix of events, the monitor gets its picture back.

`screens` has the monitors and `events` the language. `episodes` draws sequences in it, and
`situation` follows what they leave behind. `stage` plays them on a guest, `judge` looks at the
outcome, and `runner` shares them out among guests.
"""
