"""Time the supervision of one target: python -m benchmarks.braking"""

from collections.abc import Callable
from timeit import repeat

from rail_model.brake_data import LambdaBrakes
from rail_model.braking import Braking, Target, TargetKind, Track
from rail_model.profile import StepProfile


def microseconds(work: Callable[[], object], number: int) -> float:
    return min(repeat(work, number=number, repeat=15)) / number * 1e6


def main() -> None:
    brakes = LambdaBrakes(brake_percentage=135)
    track = Track(StepProfile((200 * index, (index * 7 % 21 - 10) / 1000) for index in range(31)))
    train, svl = Braking(brakes, 200, track=track), Target(TargetKind.SVL, 6000)
    curves = train.curves(svl)
    limits = curves.limits(30, 0.3, front=4000)
    costs = {
        "train and one target": microseconds(lambda: Braking(brakes, 200, track=track).curves(svl), 50),
        "one more target": microseconds(lambda: train.curves(svl), 100),
        "limits": microseconds(lambda: curves.limits(30, 0.3, front=4000), 2000),
        "limits, build-up reduced": microseconds(lambda: curves.limits(1, front=5990), 2000),
        "displayed speeds": microseconds(lambda: curves.speeds(4000, limits), 2000),
    }
    for name, cost in costs.items():
        print(f"{name:26}{cost:8.1f} µs {cost / costs['limits']:6.1f} × limits")


if __name__ == "__main__":
    main()
