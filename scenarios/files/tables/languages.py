"""Headers in Spanish, Portuguese, French, German and Dutch, in that order, without accents and spaces.

Articles and words such as "de" may be left out here, since they are neutral.
"""

_CUSTOMER = (
    "idcliente clienteid codigocliente codcliente numerocliente cliente tienda loja idclient codeclient numeroclient "
    "magasin kundennummer kundennr kundenid kunde filiale klantnummer klantnr klantid klant winkel"
)
_DEPOT = "iddeposito deposito almacen bodega armazem entrepot lagernummer lagernr lager standort magazijn vestiging"
_NAME = "nombre nome nom bezeichnung naam"
_CODE = "codigo clave identificador identifiant numero nummer"
QUANTITY = "cantidad quantidade quantite menge bestellmenge liefermenge hoeveelheid aantal"
_LOADS = "volumen peso poids gewicht palets paletes palettes paletten"
_CAPACITY = "capacidad capacidade capacite kapazitat kapazitaet capaciteit"
_COST = (
    "costo coste costofijo costefijo custo custofixo cout couts coutfixe coutsfixes kosten fixkosten fixekosten "
    "vastekosten"
)
_PLACE = {
    "x": "coordenadax coordonneex xkoordinate xcoordinaat",
    "y": "coordenaday coordonneey ykoordinate ycoordinaat",
    "lat": "latitud breitengrad geobreite breedtegraad",
    "lon": "longitud langengrad laengengrad geolange lengtegraad",
    "earliest": "horainicio inicioventana ventanainicio apertura horaapertura iniciojanela janelainicio abertura "
    "heuredebut debutfenetre debutcreneau ouverture auplustot zeitfensterbeginn zeitfenstervon fruhestens "
    "fruehestens offnung oeffnung begintijd starttijd vroegst",
    "latest": "horafin finventana ventanafin cierre horacierre horafim fimjanela janelafim fechamento heurefin "
    "finfenetre fincreneau fermeture auplustard zeitfensterende zeitfensterbis spatestens spaetestens schliessung "
    "eindtijd sluitingstijd uiterlijk",
}
LOOSE_HOURS = {
    "earliest": "inicio desde debut von beginn ab vanaf begin",
    "latest": "fin hasta fim ate bis ende tot einde",
}

SPELLINGS = {
    "customers": {
        "id": f"{_CUSTOMER} {_CODE} {_NAME}",
        "name": f"nombrecliente nomecliente nomclient kundenname klantnaam {_NAME}",
        **_PLACE,
        "demand": f"demanda demandamedia demande demandemoyenne bedarf nachfrage vraag {QUANTITY} {_LOADS}",
        "sd": "desviacion desviacionestandar desviaciontipica desviopadrao ecarttype standardabweichung "
        "standaardafwijking",
        "pickup": "recogida coleta ramassage abholmenge abholung",
        "service_time": "tiemposervicio tiempodescarga temposervico tempoatendimento tempodescarga tempsservice "
        "dureeservice tempsdechargement servicezeit entladezeit standzeit servicetijd lostijd",
        "allowed_vehicles": "vehiculospermitidos veiculospermitidos vehiculesautorises erlaubtefahrzeuge "
        "toegestanevoertuigen",
        "role": "tipo typ art soort categoria categorie kategorie",
    },
    "depots": {
        "id": f"{_DEPOT} {_CODE} {_NAME}",
        "name": _NAME,
        **_PLACE,
        "capacity": _CAPACITY,
        "cost": f"{_COST} costoapertura costeapertura custoabertura coutouverture alquiler aluguel loyer miete huur",
        "unit_cost": "costounitario costeunitario custounitario coutunitaire stuckkosten stueckkosten eenheidskosten",
        "radius": "radio raio rayon straal",
    },
    "vehicles": {
        "id": "idvehiculo vehiculo idveiculo veiculo vehicule fahrzeug voertuig tipovehiculo tipoveiculo typevehicule "
        f"fahrzeugtyp voertuigtype tipo typ {_CODE} {_NAME}",
        "vehicle_type": "tipovehiculo tipoveiculo typevehicule fahrzeugtyp voertuigtype tipo typ soort",
        "plate": "placa matricula patente immatriculation kennzeichen kenteken",
        "capacity": f"{_CAPACITY} cargautil chargeutile nutzlast laadvermogen",
        "cost": _COST,
        "count": "cantidad disponibles quantidade quantite anzahl aantal",
        "depot": _DEPOT,
        "max_distance": "autonomia alcance rango autonomie reichweite actieradius",
        "speed": "velocidad velocidade vitesse geschwindigkeit snelheid",
    },
    "orders": {
        "date": "fechaentrega dataentrega datelivraison lieferdatum leverdatum fecha fechapedido data datapedido "
        "datecommande bestelldatum besteldatum dia jour tag dag",
        "customer": _CUSTOMER,
        "quantity": f"{QUANTITY} demanda demande bedarf vraag {_LOADS}",
        "status": "estado situacao statut",
    },
    "design": {
        "depot": _DEPOT,
        "route": "ruta rota tournee rit",
        "order": "orden secuencia ordem ordre reihenfolge volgorde",
        "customer": _CUSTOMER,
    },
    "assign": {"customer": _CUSTOMER, "depot": _DEPOT},
    "actuals": {
        "date": "fecha data datum dia jour tag dag mes mois monat maand",
        "depot": _DEPOT,
        "cost": "costo coste custo cout couts kosten",
        "distance": "distancia entfernung strecke afstand",
        "working_time": "horas heures arbeitszeit stunden werktijd uren",
    },
    "matrix": {
        "from": "origen origem origine desde von van",
        "to": "destino hasta nach naar",
        "distances": "distancia entfernung distanz afstand",
        "times": "tiempo duracion tempo duracao temps duree fahrzeit dauer zeit reistijd tijd",
    },
}
SHEETS = {
    "customers": "clientes kunden klanten",
    "depots": "depositos almacenes armazens entrepots lager standorte magazijnen",
    "vehicles": "vehiculos flota veiculos frota vehicules flotte fahrzeuge voertuigen",
    "distances": "distancias entfernungen distanzen afstanden",
    "times": "traveltimes tiempos tempos temps fahrzeiten reistijden",
    "orders": "pedidos commandes bestellungen auftrage auftraege bestellingen",
}
