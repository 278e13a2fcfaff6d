// Shows the tab that the address names: #model, #jobs, #studies or #homework, then perhaps /ID.

import { askForKey, hasKey } from "./api.js";
import { byId } from "./dom.js";
import { openHomework } from "./homework.js";
import { openJobs } from "./jobs.js";
import { openModel, setUpModel } from "./model.js";
import { openStudies } from "./studies.js";

const TABS = { model: openModel, jobs: () => openJobs(), studies: openStudies, homework: openHomework };

function route() {
  const [named, id] = location.hash.slice(1).split("/");
  const tab = Object.hasOwn(TABS, named) ? named : "model";
  for (const name of Object.keys(TABS)) {
    byId(name).hidden = name !== tab;
    document.querySelector(`nav a[href="#${name}"]`).ariaCurrent = name === tab ? "page" : null;
  }
  TABS[tab](/^\w+$/.test(id ?? "") ? id : undefined);
}

byId("change-key").hidden = !hasKey();
byId("change-key").addEventListener("click", async () => (await askForKey("Enter another key.")) && route());
await setUpModel();
addEventListener("hashchange", route);
route();
