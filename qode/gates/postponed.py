"""A projection that a circuit postpones to its end."""

from qode.gates.block import Block, Builder
from qode.gates.logic import equals, mark_if


class Postponed(Block):
    """Sets qubit 0, which is 0, unless the `count` qubits after it are all 0.

    Success needs qubit 0 to read 0 in the end, or at a later gate of this kind. So the others can
    be used again, and a simulator that reads only success may project them on 0 here.
    """

    def __init__(self, count: int) -> None:
        c = Builder(count + 1)
        mark_if(c, 0, equals(range(1, count + 1)))
        c.x(0)
        super().__init__("postponed", c.width, c.num_work)
        self.body = c
