from .errors import InputError as InputError
from .front.compare import compare as compare
from .inputs import workloads as workloads
from .inputs.datasets import dataset as dataset
from .inputs.datasets import recorded as recorded
from .inputs.learned import train_predictor as train_predictor
from .inputs.predictors import predict as predict
from .inputs.reading.read import read_trace as read_trace
from .model.predictions import inversions as inversions
from .model.predictions import l1_error as l1_error
from .model.run import Run as Run
from .model.trace import Trace as Trace
from .paging import CustomPolicy as CustomPolicy
from .paper import bounds as bounds
from .paper import instances as instances
from .paper.adversary import lower_bound_instance as lower_bound_instance
from .paper.case import Case as Case
from .paper.hunt import hunt as hunt
from .paper.ledger import verify as verify
from .paper.replay import replay as replay
from .policies.catalogue import policy as policy
from .policies.simulate import simulate as simulate

__version__: str
