"""All the settings of a run."""

from typing import Literal

from pseeds_gis.settings.base import Section
from pseeds_gis.settings.construction import ConstructionSettings
from pseeds_gis.settings.demand_rules import ChargerSettings, DiversitySettings, GenerationSettings
from pseeds_gis.settings.existing import ExistingSettings
from pseeds_gis.settings.graph import GraphSettings
from pseeds_gis.settings.inputs import CatalogueSettings, DemandSettings, IoSettings, LayersSettings
from pseeds_gis.settings.motors import MotorSettings, SourceSettings
from pseeds_gis.settings.output import OutputSettings
from pseeds_gis.settings.planning import CostSettings, EconomicsSettings, NetworkSettings, SearchSettings
from pseeds_gis.settings.primary import PrimarySettings
from pseeds_gis.settings.protection import ProtectionSettings
from pseeds_gis.settings.services import ServiceSettings
from pseeds_gis.settings.tender import LotSettings, NumberingSettings
from pseeds_gis.settings.webmap import MapSettings


class Settings(Section):
    """The content of project.toml."""

    preset: Literal["iec-400", "colombia-208", "overhead-400", "overhead-240", "underground-400"] = "iec-400"
    """Supplies the catalogues and the defaults of the other settings."""
    layers: LayersSettings = LayersSettings()
    io: IoSettings = IoSettings()
    demand: DemandSettings = DemandSettings()
    diversity: DiversitySettings = DiversitySettings()
    generation: GenerationSettings = GenerationSettings()
    chargers: ChargerSettings = ChargerSettings()
    motors: MotorSettings = MotorSettings()
    sources: SourceSettings = SourceSettings()
    catalogue: CatalogueSettings = CatalogueSettings()
    network: NetworkSettings = NetworkSettings()
    primary: PrimarySettings = PrimarySettings()
    services: ServiceSettings = ServiceSettings()
    protection: ProtectionSettings = ProtectionSettings()
    economics: EconomicsSettings = EconomicsSettings()
    costs: CostSettings = CostSettings()
    graph: GraphSettings = GraphSettings()
    construction: ConstructionSettings = ConstructionSettings()
    existing: ExistingSettings = ExistingSettings()
    search: SearchSettings = SearchSettings()
    numbering: NumberingSettings = NumberingSettings()
    lots: LotSettings = LotSettings()
    output: OutputSettings = OutputSettings()
    map: MapSettings = MapSettings()

    @property
    def design_year(self) -> int:
        """In which limits hold, if demand grows by the year."""
        return self.economics.years if self.demand.design_year is None else self.demand.design_year

    @property
    def designs_primary(self) -> bool:
        """Whether the primary has conductors, a drop and priced tee-offs, as under any rule of its own."""
        rules = self.primary
        limits = (rules.max_span_m, rules.wall_clearance_m, rules.max_drop_pct, rules.fault_ka)
        return any(limits) or bool(self.catalogue.mv_conductors)
