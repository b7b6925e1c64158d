"""Run by Home Assistant's own Python: starts the few components needed, and prints a token."""

import asyncio
import logging
import sys
from datetime import timedelta

from homeassistant import auth, bootstrap, config_entries, core, loader
from homeassistant.setup import async_setup_component

CONFIG = {
    "homeassistant": {},
    "http": {"server_host": "127.0.0.1"},
    "input_boolean": {"guest_mode": {"name": "Guest Mode"}, "party_mode": {"name": "Party Mode"}},
    "automation": {
        "triggers": {"trigger": "conversation", "command": "let the (fun|games) begin"},
        "actions": {"action": "input_boolean.turn_on", "entity_id": "input_boolean.party_mode"},
    },
    **{
        name: {}
        for name in ("websocket_api", "api", "config", "light", "assist_pipeline", "zeroconf")
    },
}


async def main(folder):
    hass = core.HomeAssistant(folder)
    hass.config.skip_pip = True
    loader.async_setup(hass)
    hass.config_entries = config_entries.ConfigEntries(hass, CONFIG)
    await bootstrap.async_load_base_functionality(hass)
    hass.auth = await auth.auth_manager_from_config(hass, [], [])
    for name in CONFIG:
        assert await async_setup_component(hass, name, CONFIG), name
    owner = await hass.auth.async_create_user("Owner", group_ids=["system-admin"])
    key = await hass.auth.async_create_refresh_token(
        owner,
        client_name="isoword",
        token_type="long_lived_access_token",
        access_token_expiration=timedelta(days=1),
    )
    await hass.async_start()
    print(hass.auth.async_create_access_token(key), flush=True)
    await asyncio.Event().wait()


logging.basicConfig(level=logging.WARNING)
asyncio.run(main(sys.argv[1]))
