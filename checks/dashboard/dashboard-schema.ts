// Grafana's types of a dashboard and of each kind of panel, put together as they apply to a JSON file.
import type * as grafana from "@grafana/schema";
import type * as stat from "@grafana/schema/dist/esm/raw/composable/stat/panelcfg/x/StatPanelCfg_types.gen";
import type * as timeline from "@grafana/schema/dist/esm/raw/composable/statetimeline/panelcfg/x/StateTimelinePanelCfg_types.gen";
import type * as series from "@grafana/schema/dist/esm/raw/composable/timeseries/panelcfg/x/TimeSeriesPanelCfg_types.gen";

// JSON has the values of enums, and not their members.
type Json<T> = T extends string ? `${T}` : T extends object ? { [Key in keyof T]: Json<T[Key]> } : T;

// Grafana fills in a panel's options from the defaults of its kind.
type Defaulted<T> = T extends unknown[] ? T : T extends object ? { [Key in keyof T]?: Defaulted<T[Key]> } : T;

type Panel<Kind, Options, Custom> = Json<Omit<grafana.Panel, "type" | "options" | "fieldConfig">> & {
  type: Kind;
  options?: Defaulted<Json<Options>>;
  fieldConfig?: Json<Omit<grafana.FieldConfigSource, "defaults">> & {
    defaults: Json<Omit<grafana.FieldConfig, "custom">> & { custom?: Defaulted<Json<Custom>> };
  };
};

type Plot =
  | Panel<"stat", stat.Options, never>
  | Panel<"state-timeline", timeline.Options, timeline.FieldConfig>
  | Panel<"timeseries", series.Options, series.FieldConfig>;

type Row = Json<Omit<grafana.RowPanel, "panels">> & { panels: Plot[] };

export type Dashboard = Json<Omit<grafana.Dashboard, "panels">> & { panels: (Plot | Row)[] };
