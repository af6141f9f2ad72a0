"""nbval has no setting for its kernels' transport, which would otherwise be plain text."""

from functools import partial

from nbval import kernel

kernel.KernelManager = partial(
    kernel.KernelManager, transport_encryption="required"
)
