#!/usr/bin/env python3
"""A Modbus server that behaves as the PLC of a door and a lift.

They are the units 1 and 2, and each is called by its coil 0. Discrete input 0
is on while it is open, and 1 while it is shut. The lift goes to the level in
holding register 0, and has the level that it is at in input register 0. Each
change of state is printed.
"""

import sys
import threading
import time
from typing import Any

from pymodbus import datastore, server  # type: ignore

# A table is named by the function code that reads it.
COILS, DISCRETE_INPUTS, HOLDING_REGISTERS, INPUT_REGISTERS = 1, 2, 3, 4
SCAN = 0.01  # s
SCANS_TO_OPEN = 20
SCANS_TO_TRAVEL = 40


def operate(name: str, unit: Any) -> None:
    """Scan the outputs for ever, and move one device as they say."""
    openness, travelled, level, said = 0, 0, 0, ""
    while True:
        called = bool(unit.getValues(COILS, 0)[0])
        target = unit.getValues(HOLDING_REGISTERS, 0)[0] if called else level
        if called and target == level:
            openness = min(openness + 1, SCANS_TO_OPEN)
        elif openness > 0:
            openness -= 1
        elif target != level:
            travelled += 1
            if travelled == SCANS_TO_TRAVEL:
                level, travelled = target, 0
        ends = [openness == SCANS_TO_OPEN, openness == 0]
        unit.setValues(DISCRETE_INPUTS, 0, ends)
        unit.setValues(INPUT_REGISTERS, 0, [level])
        state = f"{name} is {'open' if ends[0] else 'shut'} at {level}"
        if any(ends) and state != said:
            said = state
            sys.stdout.write(state + "\n")
            sys.stdout.flush()
        time.sleep(SCAN)


def main() -> None:
    host, port = sys.argv[1].split(":")
    units = {}
    for number, name in enumerate(["door", "lift"], 1):
        tables = {
            key: datastore.ModbusSequentialDataBlock(0, [0] * 8)
            for key in ("co", "di", "hr", "ir")
        }
        unit = datastore.ModbusSlaveContext(zero_mode=True, **tables)
        units[number] = unit
        scan = threading.Thread(target=operate, args=(name, unit), daemon=True)
        scan.start()
    context = datastore.ModbusServerContext(slaves=units, single=False)
    server.StartTcpServer(
        context=context, address=(host, int(port)), allow_reuse_address=True
    )


if __name__ == "__main__":
    main()
