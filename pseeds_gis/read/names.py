"""The names by which layers and columns are recognised, in English, Spanish and Portuguese."""

import re

from pseeds_gis.read.spelling import is_among, words

ROLE_NAMES = {
    "customers": "customers customer consumers loads load meters meter households clientes cliente usuarios "
    "usuario consumidores cargas abonados suscriptores medidores medidor unidades_consumidoras",
    "streets": "streets street roads road highways calles calle vias vialidad caminos ruas rua estradas "
    "logradouros arruamento",
    "poles": "poles pole postes poste apoyos apoios",
    "sites": "sites site candidate_sites transformer_sites trafo_sites sitios sitios_candidatos "
    "sitios_transformadores emplazamientos locais locais_candidatos",
    "sections": "sections candidate_sections tramos tramos_candidatos trechos trechos_candidatos",
    "existing_lines": "existing_lines lv_lines lv lv_network lines red_bt redes_bt lineas_bt lineas "
    "lineas_existentes red_secundaria rede_bt linhas_bt linhas linhas_existentes rede_secundaria",
    "existing_transformers": "existing_transformers transformers transformer trafos trafo transformadores "
    "transformador transformadores_existentes",
    "fuses": "fuses fuse lv_fuses fusibles fusibles_bt fusiveis fusiveis_bt",
    "switches": "switches switch lv_switches open_points seccionadores seccionadoras interruptores chaves "
    "chaves_bt",
    "mv": "mv mv_lines mv_network existing_mv primary mt red_mt lineas_mt media_tension red_primaria rede_mt "
    "linhas_mt media_tensao rede_primaria",
    "obstacles": "obstacles obstacle barriers obstaculos obstaculo barreras barreiras",
    "buildings": "buildings building footprints houses edificios edificaciones construcciones viviendas "
    "casas predios edificacoes construcoes",
    "load_curves": "load_curves load_curve load_profiles load_shapes class_curves curves curvas_carga "
    "curvas_de_carga curvas crvcrg",
    "readings": "readings meter_readings lecturas lecturas_medidores leituras medicoes mediciones",
}
#: The roles that are tables of demand over time, and have no places.
OVER_TIME = ("load_curves", "readings")
#: What each role may hold: points (0), lines (1) or polygons (2).
DIMENSIONS = {
    "customers": (0, 2),
    "streets": (1,),
    "poles": (0,),
    "sites": (0, 2),
    "sections": (1,),
    "existing_lines": (1,),
    "existing_transformers": (0, 2),
    "fuses": (0, 2),
    "switches": (0, 1, 2),
    "mv": (0, 1),
    "obstacles": (1, 2),
    "buildings": (2,),
}
#: These name a layer only on their own: street_lights are no streets, and power_lines may be any voltage.
_WHOLE_NAMES = (
    "street road calle rua site load meters meter medidor trafo lines lineas linhas lv mv mt primary "
    "building switch curves curvas"
)

_ID = "id cod_id codigo code cod identificador"
#: Ids only where every row has a different one.
WEAK_IDS = "osm_id full_id name nombre nome ref objectid fid"
_PHASES = "phases phase fases fase phasing fas_con"
_STATUS = {"status": "status", "in_service": "in_service"}
_LOCKED = "locked pinned lock bloqueado fijo fixo"
_NODE = "node_id node bus nodo id_nodo nudo barra pac"
_POLE = "pole_id pole poste id_poste cod_poste apoyo pn_con"
_TRAFO = "trafo_id transformer_id transformer trafo transformador id_trafo uni_tr_mt"
_LINE = "line_id line id_linea linea id_tramo tramo id_linha linha trecho"
_LENGTH = "length_m longitud_m comprimento_m comp_m"
_VOLTAGE = (
    "voltage voltage_v voltage_kv volts kv vn_kv un_kv nominal_voltage operating_voltage voltage_level "
    "tension tension_kv tension_nominal nivel_tension voltaje tensao tensao_kv tensao_nominal nivel_tensao"
)
_ENDS = {
    "from_node": "from_node from bus1 node1 from_bus nodo1 nodo_ini nodo_inicial desde no_inicial pac_1",
    "to_node": "to_node to bus2 node2 to_bus nodo2 nodo_fin nodo_final hasta no_final pac_2",
}
_END_POLES = {
    "from_pole": "from_pole pole1 poste1 poste_ini poste_inicial pn_con_1",
    "to_pole": "to_pole pole2 poste2 poste_fin poste_final pn_con_2",
}
_CURVE = "curve load_curve load_profile load_shape curva curva_carga curva_de_carga"
_FACTOR = "cost_factor factor_costo fator_custo"
_WIRE = {
    "r_ohm_km": "r_ohm_km resistance_ohm_km resistencia_ohm_km",
    "x_ohm_km": "x_ohm_km reactance_ohm_km reactancia_ohm_km reatancia_ohm_km",
    "rn_ohm_km": "rn_ohm_km",
    "xn_ohm_km": "xn_ohm_km",
    "r1_ohm_km": "r1_ohm_km r1",
    "x1_ohm_km": "x1_ohm_km x1",
    "r0_ohm_km": "r0_ohm_km r0",
    "x0_ohm_km": "x0_ohm_km x0",
    "ampacity_a": "ampacity_a ampacity ampacidad ampacidade imax_a imax i_max cnom c_nom max_i_a",
}
_UNIT = {
    "kva": "kva rating_kva rated_kva potencia_kva capacidad_kva pot_nom sn_kva s_kva kva_rating "
    "nominal_kva kva_nominal rated_power_kva potencia_nominal_kva capacidade_kva pot_kva size_kva",
    "no_load_w": "no_load_w no_load_loss_w p0_w pfe_w perdidas_vacio_w perdas_vazio_w per_fer",
    "load_loss_w": "load_loss_w pk_w perdidas_carga_w perdas_carga_w",
    "total_loss_w": "total_loss_w perdidas_totales_w perdas_totais_w per_tot",
    "uk_pct": "uk_pct uk z_pct impedance_pct ucc_pct pct_z vk_percent percent_z impedancia_pct",
}
_SYSTEM = "system sistema lv_system tip_trafo"
_SOURCE = "source source_type fuente fonte"
_PHASE_COUNT = "phase_count n_phases num_phases n_fases num_fases nro_fases numero_fases"
_STOCK_CODE = "code stock_code item_code material_code sku part_no codigo cod codigo_material"
_CABLE_FOR_SALE = {
    "code": _STOCK_CODE,
    "name": "name conductor nombre nome condutor calibre cable cabo type tipo",
    "phase_count": f"{_PHASE_COUNT} phases fases",
    "cost_m": "cost_m cost_per_m price_m costo_m coste_m precio_m custo_m preco_m",
    "source": "source fuente fonte",
}
_FUSE_RATING = "rating_a rating fuse_a in_a amps amperes current_a calibre amperaje corriente_a corrente_a"
#: Taken as kVA with a warning, since the name has no unit.
UNITLESS_DEMAND = "demand demanda load carga"
#: Where a table without geometry keeps it.
PLACE_COLUMNS = {
    "x": "x lon longitude long lng longitud easting east este leste coord_x x_coord point_x utm_x x_m",
    "y": "y lat latitude latitud northing north norte coord_y y_coord point_y utm_y y_m",
    "wkt": "wkt geometry geom the_geom wkt_geom geometria",
}


def _per_phase(unit: str) -> dict[str, str]:
    letter = "s" if unit == "kva" else "p"
    names = "{u}_{p} {s}{p}_{u} {u}_l{n} {u}_{r} {u}_fase_{p} {u}_phase_{p}"
    return {
        f"{unit}_{p}": names.format(u=unit, s=letter, p=p, n=n, r=r)
        for p, n, r in zip("abc", "123", "rst", strict=True)
    }


#: Table to our column to its names, best first. A role's first column is its id.
COLUMNS: dict[str, dict[str, str]] = {
    "customers": {
        "cust_id": "cust_id customer_id id_cliente cod_cliente id_usuario cod_usuario load_id "
        f"{_ID} customer cliente usuario account cuenta {WEAK_IDS}",
        **_per_phase("kva"),
        **_per_phase("kw"),
        "kva": f"kva demand_kva load_kva peak_kva s_kva admd_kva demanda_kva carga_kva potencia_kva "
        f"{UNITLESS_DEMAND}",
        "kw": "kw demand_kw load_kw peak_kw p_kw admd_kw demanda_kw carga_kw potencia_kw",
        "kvar": "kvar q_kvar",
        "kwh_month": "kwh_month monthly_kwh kwh_per_month kwh_mes kwh_mensual kwh_mensal consumo_kwh_mes",
        "kwh_year": "kwh_year yearly_kwh annual_kwh kwh_per_year kwh_ano kwh_anual consumo_kwh_ano",
        "sigma_kva": "sigma_kva sigma std_kva sd_kva desviacion_kva desvio_kva",
        "pv_kw": "pv_kw pv_kwp kwp solar_kw solar_kwp generation_kw fv_kw fv_kwp generacion_kw geracao_kw",
        "ev_kw": "ev_kw charger_kw ev_charger_kw cargador_kw carregador_kw",
        "motor_kw": "motor_kw largest_motor_kw kw_motor potencia_motor_kw",
        "start_x": "start_x start_multiple",
        "power_factor": "power_factor pf fp cos_phi factor_potencia fator_potencia",
        "load_factor": "load_factor factor_carga fator_carga",
        "class": "class customer_class clase classe category categoria tariff tarifa estrato type tipo "
        "building",
        "phases": _PHASES,
        "phase_count": _PHASE_COUNT,
        "locked": _LOCKED,
        "dwellings": "dwellings building_flats",
        "priority": "priority prioridad prioridade",
        "curve": _CURVE,
        **_STATUS,
        "status": "status estado situacao",
        "lot": "lot",
        "drop_cable": "drop_cable",
        "at_node": "at_node",
        "node_id": _NODE,
        "pole_id": _POLE,
        "trafo_id": _TRAFO,
    },
    "streets": {
        "street_id": f"street_id id_calle id_rua {_ID} osm_id full_id objectid fid",
        "street_class": "street_class highway fclass class clase classe tipo_via type tipo",
        "cost_factor": _FACTOR,
        "level": "level layer nivel",
        "bridge": "bridge puente ponte",
        "tunnel": "tunnel tunel",
        "width_m": "width_m width road_width ancho ancho_m ancho_via largura",
        "placement": "placement buried underground subterranea enterrada tendido",
    },
    "poles": {
        "pole_id": f"pole_id id_poste cod_poste node_id {_ID} pole poste apoyo node nodo bus {WEAK_IDS}",
        "existing": "existing exists existente existe",
        **_STATUS,
        "status": "status estado situacao",
        "max_drops": "max_drops max_acometidas max_ramais",
        "pole_no": "pole_no",
        "lot": "lot",
        "pole_type": "pole_type",
        "ground_m": "ground_m",
    },
    "sites": {
        "site_id": f"site_id id_sitio {_ID} site sitio {WEAK_IDS}",
        "node_id": f"{_NODE} {_POLE}",
        "rule": "rule regla regra",
        "cost": "cost site_cost costo coste custo",
        "source": _SOURCE,
        "kva": _UNIT["kva"],
        "system": _SYSTEM,
    },
    "sections": {
        "line_id": f"line_id section_id id_tramo {_ID} section tramo trecho {WEAK_IDS}",
        **_ENDS,
        "length_m": _LENGTH,
        "cost_factor": _FACTOR,
    },
    "existing_lines": {
        "line_id": f"line_id id_linea id_tramo id_linha {_ID} {WEAK_IDS}",
        **_ENDS,
        **_END_POLES,
        "trafo_id": _TRAFO,
        "length_m": _LENGTH,
        "phases": _PHASES,
        "voltage": _VOLTAGE,
        "conductor": "conductor condutor cable cabo calibre linecode tip_cnd",
        **_WIRE,
        "parallel": "parallel",
        "open": "open is_open abierto aberto",
        **_STATUS,
        "locked": _LOCKED,
    },
    "existing_transformers": {
        "trafo_id": f"trafo_id transformer_id id_trafo {_ID} transformer trafo transformador {WEAK_IDS}",
        "node_id": f"{_NODE} pac_2",
        "pole_id": _POLE,
        **_UNIT,
        "system": _SYSTEM,
        "source": _SOURCE,
        "connection": "connection conn vector_group conexion grupo_conexion ligacao",
        "kind": "transformer_type tipo_trafo tipo_transformador type tipo",
        "phases": f"fas_con_s lv_phases {_PHASES}",
        "phase_count": _PHASE_COUNT,
        "mv_phases": "mv_phases mv_phase primary_phase fases_mt fase_mt fas_con_p",
        "volts_ln": "volts_ln v_ln",
        "volts_ll": "volts_ll v_ll kv_ll vn_lv_kv ten_lin_se",
        "volts": "volts secondary_voltage sec_voltage lv_voltage lv_kv sec_kv tension_secundaria tension_bt "
        "voltaje_secundario tensao_secundaria tensao_bt voltage tension voltaje tensao",
        "r_pct": "r_pct pct_r percent_r vkr_percent",
        "x_pct": "x_pct pct_x percent_x",
        "source_pu": "source_pu tap_pu tap",
        "tap_pos": "tap_pos tap_position tap_no tap_number posicion_tap posicao_tap",
        "tap_mid": "tap_mid tap_neutral",
        "tap_pct": "tap_pct",
        **_STATUS,
        "locked": _LOCKED,
    },
    "fuses": {
        "fuse_id": f"fuse_id id_fusible id_fusivel {_ID} {WEAK_IDS}",
        "line_id": _LINE,
        "rating_a": _FUSE_RATING,
        "node_id": _NODE,
        "pole_id": _POLE,
        "trafo_id": _TRAFO,
        **_STATUS,
    },
    "switches": {
        "switch_id": f"switch_id id_seccionador id_chave {_ID} {WEAK_IDS}",
        "line_id": _LINE,
        **_ENDS,
        "node_id": _NODE,
        "pole_id": _POLE,
        "open": "open is_open abierto aberto",
        "voltage": _VOLTAGE,
        **_STATUS,
    },
    "mv": {
        "mv_id": f"mv_id line_id {_ID} {WEAK_IDS}",
        **_END_POLES,
        "node_id": _NODE,
        "voltage": _VOLTAGE,
        **_STATUS,
    },
    "obstacles": {
        "obstacle_id": f"obstacle_id {_ID} {WEAK_IDS}",
        "crossing_cost": "crossing_cost cross_cost costo_cruce custo_travessia",
    },
    "buildings": {"building_id": f"building_id {_ID} {WEAK_IDS}"},
    "elevation": {
        "ground_m": "ground_m elevation_m elevation elev ele height_m height altitude alt contour level z "
        "z_m cota elevacion altura altitud elevacao hoehe",
    },
    "load_curves": {
        "curve": f"{_CURVE} curve_id curve_name tip_cc profile perfil name nombre nome class clase "
        f"classe {_ID}",
        "day": "day day_type type_of_day tip_dia tipo_dia tipo_de_dia dia",
        "time": "time step hour hours interval period time_of_day hora horas paso passo intervalo periodo",
        "value": "value kw kva kwh w pu p_pu factor demand load power valor demanda carga potencia",
    },
    "readings": {
        "cust_id": "cust_id customer_id meter_id meter_no meter id_cliente cod_cliente id_medidor medidor "
        f"customer cliente usuario account cuenta mpan nmi lclid {_ID} {_TRAFO}",
        "time": "time timestamp datetime date_time reading_time read_time interval_start start start_time "
        "interval_end end end_time tstp fecha_hora fecha_y_hora data_hora hora zeit zeitstempel",
        "date": "date day fecha data dia datum",
        "kw": "kw power_kw demand_kw load_kw p_kw potencia_kw demanda_kw",
        "kwh": "kwh energy_kwh consumption_kwh import_kwh energia_kwh consumo_kwh",
        "value": "value reading consumption energy power demand load valor lectura leitura consumo energia",
    },
    # A bare "height" is left out: in a table of poles it is the pole's own.
    "survey": {
        "name": "name id point point_id peg pole number no label waypoint nombre nome numero poste punto",
        "node_id": "node_id",
        "pole_id": "pole_id",
        "pole_no": "pole_no pole_number",
        "ground_m": "ground_m ground ground_level elevation_m elevation elev ele altitude alt level z z_m "
        "cota elevacion altitud elevacao",
    },
    "pole catalogue": {
        "name": "name pole_type type nombre nome tipo",
        "length_m": f"{_LENGTH} length",
        "top_kn": "top_kn strength_kn carga_kn esfuerzo_kn",
        "diam_mm": "diam_mm",
        "cost": "cost price costo coste precio custo preco",
        "source": "source fuente fonte",
    },
    "conductor catalogue": {
        **_CABLE_FOR_SALE,
        **_WIRE,
        "neutral_ampacity_a": "neutral_ampacity_a neutral_ampacity ampacidad_neutro ampacidade_neutro",
        **{name: name for name in ("kg_m", "diam_mm", "area_mm2", "e_gpa", "expansion", "max_kn")},
    },
    "service cable catalogue": {
        **_CABLE_FOR_SALE,
        **{name: _WIRE[name] for name in ("r_ohm_km", "ampacity_a")},
    },
    "mv conductor catalogue": {
        **{name: _CABLE_FOR_SALE[name] for name in ("name", "cost_m", "source")},
        **{name: _WIRE[name] for name in ("r_ohm_km", "x_ohm_km", "ampacity_a")},
        **{name: name for name in ("kind", "covered", "kg_m", "diam_mm", "area_mm2", "e_gpa", "expansion")},
        "max_kn": "max_kn",
    },
    "assembly catalogue": {
        "assembly": "assembly assembly_code estructura armado estrutura",
        "duty": "duty funcion funcao",
        "code": f"{_STOCK_CODE} material",
        "quantity": "quantity qty cantidad quantidade",
    },
    "material catalogue": {
        "code": _STOCK_CODE,
        "name": "name item description descripcion descricao nombre nome material",
        "unit": "unit unidad unidade",
        "cost": "cost supply price costo coste precio custo preco",
        "labour": "labour labor mano_de_obra mao_de_obra",
        "source": "source fuente fonte",
    },
    "fuse catalogue": {
        "code": _STOCK_CODE,
        "rating_a": _FUSE_RATING,
        "melt_5s_a": "melt_5s_a i5s_a",
        "cost": "cost price costo coste precio custo preco",
        "source": "source fuente fonte",
    },
    "transformer catalogue": {
        "code": _STOCK_CODE,
        **_UNIT,
        "system": f"{_SYSTEM} {_PHASE_COUNT} phases fases",
        "source": _CABLE_FOR_SALE["source"],
        "cost": "cost price costo coste precio custo preco",
        "install_cost": "install_cost installation_cost costo_instalacion custo_instalacao",
    },
}


def role_of(name: str) -> tuple[str, bool] | None:
    """The role that a layer's name suggests, and whether the whole name says so."""
    for role, names in ROLE_NAMES.items():
        if is_among(name, names):
            return role, True
    phrase = f" {' '.join(re.findall(r'[a-z]+', ' '.join(words(name))))} "
    hits = [
        (alias.count("_"), role)
        for role, names in ROLE_NAMES.items()
        for alias in names.split()
        if alias not in _WHOLE_NAMES.split() and f" {alias.replace('_', ' ')} " in phrase
    ]
    # The longest phrase decides: old_transformer_sites holds sites.
    best = {role for length, role in hits if length == max(hits)[0]}
    return (best.pop(), False) if len(best) == 1 else None
