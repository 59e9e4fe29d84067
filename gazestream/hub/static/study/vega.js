/** Loads Vega, which draws the figures that the hub defines. */

import { el } from "../shell/dom.js";
import { NO_HUB } from "../shell/requests.js";

/** @type {Promise<any> | null} */
let loading = null;

/** The function `vegaEmbed`. The hub takes some seconds to make the script the first time. */
export function loadVega() {
  loading ??= new Promise((resolve, reject) => {
    const onload = () => resolve(Reflect.get(window, "vegaEmbed"));
    const onerror = () => {
      loading = null;
      reject(new Error(NO_HUB));
    };
    document.head.append(el("script", { src: "/api/vega.js", onload, onerror }));
  });
  return loading;
}
