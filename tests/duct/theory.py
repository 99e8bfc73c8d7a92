"""Nozzle flow from the textbook relations in the Mach number. Runnel works in the speed, and shares no step with it."""
import numpy as np
from scipy.optimize import brentq


def root(function, low, high):
    return brentq(function, low, high, xtol=1e-15, rtol=1e-15)


class Nozzle:
    """A duct with one throat of area 1, fed by a reservoir of pressure 1 and R T = 1."""

    def __init__(self, gamma, exit_area):
        self.gamma, self.exit_area = gamma, exit_area
        self.choking = self.pressure(self.mach(exit_area, False))
        self.shock_at_exit = self.exit_pressure(self.mach(exit_area, True))
        self.design = self.pressure(self.mach(exit_area, True))

    def heating(self, mach):
        return 1 + (self.gamma - 1) / 2 * mach**2

    def pressure(self, mach):
        return self.heating(mach) ** (self.gamma / (1 - self.gamma))

    def area(self, mach):
        return (self.heating(mach) / self.heating(1)) ** ((self.gamma + 1) / (2 * self.gamma - 2)) / mach

    def mach(self, area, supersonic):
        return 1.0 if area <= 1 else root(lambda m: np.log(self.area(m) / area), 1, 1e3 if supersonic else 1e-12)

    def recovery(self, mach):
        """Total pressure behind a normal shock, by Rankine and Hugoniot."""
        g = self.gamma
        behind = np.sqrt(self.heating(mach) / (g * mach**2 - (g - 1) / 2))
        return self.pressure(mach) * (1 + 2 * g / (g + 1) * (mach**2 - 1)) / self.pressure(behind)

    def exit_pressure(self, shock_mach):
        recovery = self.recovery(shock_mach)
        return recovery * self.pressure(self.mach(self.exit_area * recovery, False))

    def solve(self, back):
        """Regime, mass flow, thrust, exit Mach number, and the area at the shock."""
        g, shock_area, pressure = self.gamma, None, back
        if back >= self.choking:
            regime, mach = "subsonic" if back < 1 else "no-flow", np.sqrt(2 / (g - 1) * (back ** (1 / g - 1) - 1))
        elif back > self.shock_at_exit:
            ahead = root(lambda m: self.exit_pressure(m) - back, 1, self.mach(self.exit_area, True))
            regime, shock_area = "shock", self.area(ahead)
            mach = self.mach(self.exit_area * self.recovery(ahead), False)
        else:
            regime = "overexpanded" if back > self.design else "underexpanded"
            mach, pressure = self.mach(self.exit_area, True), self.design
        mass_flow = pressure * self.exit_area * mach * np.sqrt(g * self.heating(mach))
        return regime, mass_flow, (pressure * (1 + g * mach**2) - back) * self.exit_area, mach, shock_area
